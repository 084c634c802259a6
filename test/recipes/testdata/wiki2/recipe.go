package wiki2

func AddWriter(page PageRef, user string) error {
	return page.Grant(PageRoleWriter, user)
}
