package lang

// Format lays a spec out in the standard way, as UTF-8 with "\n" line ends. It keeps every comment and
// parenthesis and the author's line breaks. Only faults of syntax stop it; the error is [Diagnostics].
func Format(name string, src []byte) ([]byte, error) {
	file, err := parse(name, src)
	if err != nil {
		return nil, err
	}
	out := file.Format()
	if len(out) > MaxSize {
		return nil, Diagnostics{{File: name, Pos: Pos{1, 1}, Code: "limit", Message: "once formatted, the spec would pass the limit on its size"}}
	}
	return []byte(out), nil
}
