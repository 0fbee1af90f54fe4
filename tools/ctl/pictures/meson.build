ctl_sources += files('commands.c', 'local.c', 'transfer.c')
