#compdef lastseen lastseend

local helper=${functions_source[_lastseen]:A:h}/../../lastseen/complete
local -a lines=("${(@f)$($helper ${(Q)words[1]/#\~\//$HOME/} "${(@Q)words[2,CURRENT-1]}" "$PREFIX")}")
compset -P 1 '--*='
case $lines[1] in
  files) _files ;;
  folders) _files -/ ;;
  words)
    local -a candidates=("${(@)lines[2,-1]/$'\t'/:}")
    _describe 'subcommand or option' candidates
    ;;
esac
