# shellcheck shell=bash
# Completion of lastseen and lastseend.

_lastseen() {
  local partial=${COMP_WORDS[COMP_CWORD]} words=() lines=() line i
  # Bash breaks words at = and :, so join again what was typed without a space.
  local rest=${COMP_LINE:0:COMP_POINT}
  for ((i = 0; i <= COMP_CWORD; i++)); do
    if ((i > 0)) && [[ -n $rest && $rest != [[:space:]]* ]]; then
      words[-1]+=${COMP_WORDS[i]}
    else
      words+=("${COMP_WORDS[i]}")
    fi
    rest=${rest#*"${COMP_WORDS[i]}"}
  done
  mapfile -t lines < <("$_lastseen_helper" "${words[0]/#\~\//$HOME/}" "${words[@]:1}")
  COMPREPLY=()
  case ${lines[0]-} in
    files) compopt -o default 2>/dev/null ;;
    folders) compopt -o dirnames 2>/dev/null ;;
    words)
      for line in "${lines[@]:1}"; do
        [[ $line != "$partial"* ]] || COMPREPLY+=("${line%%$'\t'*}")
      done
      ;;
  esac
  return 0
}

_lastseen_helper=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../../lastseen/complete
complete -F _lastseen lastseen lastseend
