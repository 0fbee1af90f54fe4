ctl_sources += files('client.c', 'main.c', 'offline.c', 'output.c', 'remote.c', 'stage.c')
subdir('panel')
