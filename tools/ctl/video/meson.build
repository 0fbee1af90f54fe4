ctl_sources += files('commands.c', 'decoder.c', 'outlet.c', 'player.c')
