# hub75ctl lists the candidates itself. Without any, files are offered.
function __hub75ctl_candidates
    set -l words (commandline -opc)
    set -l typed (commandline -ct)
    set -e words[1]
    set -l found (hub75ctl --complete $words "$typed" 2>/dev/null)
    set -q found[1]; and printf '%s\n' $found
end
complete -c hub75ctl -f -n '__hub75ctl_candidates >/dev/null' -a '(__hub75ctl_candidates)'
