# Completion of lastseen and lastseend.

set -g __lastseen_helper (dirname (realpath (status filename)))/../../lastseen/complete

function __lastseen_complete
    set -l words (commandline -opc)
    set -l partial (commandline -ct)
    set words[1] (string replace -r '^~/' $HOME/ -- $words[1])
    set -l lines ($__lastseen_helper $words "$partial")
    set -l option (string match -r -- '^--[^=]*=' "$partial")
    set -l value (string replace -r -- '^--[^=]*=' '' "$partial")
    switch "$lines[1]"
        case files
            string join \n -- "$option"(__fish_complete_path "$value")
        case folders
            string join \n -- "$option"(__fish_complete_directories "$value")
        case words
            string join \n -- $lines[2..]
    end
end

for program in lastseen lastseend
    complete -c $program -e
    complete -c $program -f -a '(__lastseen_complete)'
end
