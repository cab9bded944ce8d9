# Turns the `--help` of a lastseen program into lines of KIND, NAME, VALUE and TEXT with tabs between them.
# The kinds are purpose, usage, positional, option, subcommand, heading, example and note.

function trim(text) {
  sub(/^ +/, "", text)
  sub(/ +$/, "", text)
  return text
}

function emit(what, name, value, text) { printf "%s\t%s\t%s\t%s\n", what, name, value, text }

# An entry's text begins in column 31, or on the next line when its label reaches that far.
function end_entry(    label, text, name) {
  if (entry == "") return
  label = entry
  if (substr(entry, 30, 1) == " " && (more == "" || substr(entry, 29, 1) == " ")) {
    label = substr(entry, 1, 30)
    text = substr(entry, 31)
  }
  name = label = trim(label)
  sub(/ .*/, "", name)
  emit(kind, name, trim(substr(label, length(name) + 1)), trim(text more))
  entry = more = ""
}

entry != "" && /^    / { more = more " " trim($0); next }
{ end_entry() }
/^$/ { kind = ""; next }
/^Usage: / { emit("usage", "", "", substr($0, 8)); past_usage = 1; next }
!past_usage { emit("purpose", "", "", $0); next }
/^Positionals:$/ { kind = "positional"; next }
/^Options:$/ { kind = "option"; next }
/^Subcommands:$/ { kind = "subcommand"; next }
/^  / && kind != "" { entry = $0; next }
/^  / { emit("example", "", "", trim($0)); next }
{ emit(/:$/ ? "heading" : "note", "", "", $0) }
END { end_entry() }
