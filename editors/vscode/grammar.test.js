// Runs the grammar through the tokenizer that VS Code uses: `npm install && npm test`.
const assert = require("node:assert");
const fs = require("node:fs");
const test = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const wasm = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => require("./syntaxes/acp.tmLanguage.json"),
});

// Each line is followed by its coloured pieces, as text=scope. Names that stay plain are not listed.
const lines = [
  [`policy p bucket "b"`, `policy=storage p=entity bucket=keyword "b"=string`],
  [`context { mfa: bool }`, `context=storage mfa=variable bool=support`],
  [`object Übung at "u/{größe}": set { // if`, `object=storage Übung=entity at=keyword "u/=string {größe}=variable "=string set=support // if=comment`],
  [`  exclusive role read, set`, `exclusive role=storage`],
  [`  layer Group(a, b)`, `layer=storage Group=entity`],
  [`  role: map of map {`, `role=variable map=support of=keyword map=support`],
  [`  } at "k"`, `at=keyword "k"=string`],
  [`  allow read, add set only user`, `allow=keyword read=support add=support only=keyword user=variable`],
  [`    if größe2 is not empty or n >= -1`, `if=keyword is not empty=keyword or=keyword >==keyword -1=constant`],
  [`    role and éuser == "a\\"//"`, `and=keyword ===keyword "a=string \\"=constant //"=string`],
  [`  let x = context.mfa and "open`, `let=storage x=entity ==keyword context=variable and=keyword "open=string`],
  [`created object F at "f" {`, `created object=storage F=entity at=keyword "f"=string`],
  [`context { required now: int }`, `context=storage required=storage now=variable int=support`],
  [`  exclusive creator role at, b at "c" // d`, `exclusive creator role=storage at=keyword "c"=string // d=comment`],
  [`  action share, approve`, `action=storage`],
  [`  allow create, share if self.a`, `allow=keyword create=support share=support if=keyword self=variable`],
  [`  let x = some t in set: every u in T(t).map: flag`, `let=storage x=entity ==keyword some=keyword t=variable in=keyword every=keyword u=variable in=keyword T=entity`],
  [`    or subject has a or has has has`, `or=keyword subject=variable has=keyword or=keyword has=keyword`],
  [`    action has a`, `has=keyword`],
  [`  required: flag`, `required=variable flag=support`],
  [`  deny read create if some in every and has or self == destroyed`, `deny=keyword read=support if=keyword in=keyword and=keyword or=keyword ===keyword`],
  [`test "t" {`, `test=storage "t"=string`],
  [`  given A.on = true`, `given=storage ==keyword true=constant`],
  [`  given F("f") = destroyed`, `given=storage F=entity "f"=string ==keyword destroyed=constant`],
  [`  "a", "b" can never destroy F`, `"a"=string "b"=string can never=keyword destroy=support`],
  [`  "sam" cannot read A("a").can`, `"sam"=string cannot=keyword read=support A=entity "a"=string`],
];

test("colours words by their place", async () => {
  const grammar = await registry.loadGrammar("source.acp");
  let state = textmate.INITIAL;
  for (const [line, want] of lines) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const pieces = [];
    for (const { startIndex, endIndex, scopes } of tokens.filter((t) => t.scopes.length > 1)) {
      const scope = scopes.at(-1).split(".")[0];
      if (pieces.at(-1)?.scope !== scope || pieces.at(-1).end !== startIndex) {
        pieces.push({ scope, start: startIndex });
      }
      pieces.at(-1).end = endIndex;
    }
    assert.strictEqual(pieces.map((p) => `${line.slice(p.start, p.end)}=${p.scope}`).join(" "), want);
    assert.strictEqual(state.depth, 1, `something stays open after: ${line}`);
  }
});
