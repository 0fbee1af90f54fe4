hub75ctl(1)

# NAME

hub75ctl - talk to a HUB75 LED sign, draw its pages and set up its panels

# SYNOPSIS

*hub75ctl* [_options_] _command_ [_arguments_]

# COMMANDS

_FILE_ is text, a JSON command or a binary PPM picture, told apart by content.
"-" is standard input. *hub75ctl* _command_ *--help* lists a command's options.

## With a running sign

*show* _TEXT_...
	Show text as typed.

*send* _FILE_
	Send a file. The answer to a question such as *list* is printed.

*status*
	Print the sign's state and figures as JSON.

*snapshot* [*--scale* _N_] _OUT.png|ppm_
	Save the picture that the sign shows. *--scale* draws each pixel as a round
	LED, _N_ pixels wide.

## Without one

*render* _FILE_ *-o* _OUT.png|ppm|gif_
	Draw a page. *--at* _SECONDS_ chooses the moment, *--time* the date and time
	at which the page came on, and *--var* _NAME=VALUE_ sets a variable. A GIF is
	animated, for *--duration* seconds at *--fps* frames a second. *--scale* is
	as above.

*trace* _FILE_ [*--cycles* _N_]
	Write the GPIO waveform of a page as VCD to standard output, from the chips'
	start-up to the stop sequence. It is simulated.

## For panels

*doctor*
	Name what on this computer would disturb the panel, with the fix.

*play* _SOURCE_
	Play a video file, a URL, a camera or standard input through *ffmpeg*(1), on a sign with a
	"tcp" stream or on a wall of them.

*mirror*
	Show all or part of an X11 desktop in the same way.

*setup*
	Find an unknown panel by showing patterns and asking what lit up.

*pattern* _NAME_
	Show a test pattern.

*import* *--led-*...
	Turn the flags of rpi-rgb-led-matrix into settings.

# OPTIONS

*--sign* _HOST_[:_PORT_]
	The sign. The default is localhost:7575. Put an IPv6 address in brackets.

*--token-file* _FILE_
	Holds the sign's token.

*--timeout* _SECONDS_
	How long to wait for the sign. The default is 20.

*--encoding* _NAME_
	Of text that is not Unicode, such as windows-1252 or TCVN.

*--config* _FILE_, *--backend* _NAME_, *--led-*...
	Describe the sign, as for *hub75d*(8).

# EXIT STATUS

0 when done; 1 when the sign refused, a file is wrong or a check found a
problem; 2 for a wrong command line; 3 when the sign cannot be reached.

# EXAMPLES

```
hub75ctl --sign sign.local show "Gate 12"
echo '{"cmd": "brightness", "percent": 40}' | hub75ctl send -
hub75ctl render shop.json --led-cols=64 --scale 8 -o shop.gif
```

# SEE ALSO

*hub75d*(8), *hub75d.json*(5)
