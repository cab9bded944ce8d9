# Turns the lines of help.awk for one command into roff. `path` holds its subcommands, and is empty for the program.
BEGIN { FS = "\t" }

function roff(text) {
  gsub(/\\/, "\\\\e", text)
  gsub(/-/, "\\\\-", text)
  gsub(/'/, "\\\\(aq", text)
  gsub(/`/, "\\\\(ga", text)
  return "\\&" text
}

function end_examples() {
  if (in_examples) print ".EE\n.RE"
  in_examples = 0
}

function section(name) {
  if (path == "" && name != current) print ".SH " name
  current = name
}

$1 != "example" { end_examples() }
$1 == "purpose" { purpose = purpose (purpose == "" ? "" : " ") $4 }
$1 == "usage" {
  sub(/\.$/, "", purpose)
  if (path == "") {
    print ".SH NAME\n" program " \\- " roff(tolower(substr(purpose, 1, 1)) substr(purpose, 2))
    print ".SH SYNOPSIS\n" roff($4)
  } else {
    print ".SS \"" roff(program " " path) "\"\n" roff($4) "\n.PP\n" roff(purpose) "."
  }
}
$1 == "positional" || ($1 == "option" && (path == "" || $2 != "-h,--help")) {
  section("OPTIONS")
  name = $2
  value = $3
  text = $4
  gsub(/,/, ", ", name)
  sub(/\.$/, "", text)
  if (text != "") text = text "."
  if (sub(/ ?REQUIRED/, "", value) && $1 == "option") text = text " Required."
  if (match(value, / ?\(Env:[A-Z_]+\)/)) {
    variable = substr(value, RSTART, RLENGTH)
    value = substr(value, 1, RSTART - 1)
    gsub(/ ?\(Env:|\)/, "", variable)
    text = text " Also read from " variable "."
  }
  if (match(value, /=[^A-Z]/)) {
    text = text " The default is " substr(value, RSTART + 1) "."
    value = substr(value, 1, RSTART - 1)
  }
  print ".TP\n" ($1 == "option" ? "\\fB" : "\\fI") roff(name) "\\fR" (value == "" ? "" : " \\fI" roff(value) "\\fR")
  print roff(text)
}
$1 == "heading" || $1 == "note" {
  section("NOTES")
  print ".PP\n" roff($4)
}
$1 == "example" {
  if (!in_examples) print ".RS\n.EX"
  in_examples = 1
  print roff($4)
}
END { end_examples() }
