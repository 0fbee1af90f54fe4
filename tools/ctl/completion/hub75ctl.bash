# shellcheck shell=bash
# Completion for hub75ctl, which lists the candidates itself. Without any, files are offered.
_hub75ctl() {
	local word
	COMPREPLY=()
	while IFS= read -r word; do
		COMPREPLY+=("$(printf '%q' "$word" | sed 's/\\,/,/g')")
	done < <("$1" --complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F _hub75ctl hub75ctl
