ctl_sources += files('check.c', 'survey.c', 'wall.c')
