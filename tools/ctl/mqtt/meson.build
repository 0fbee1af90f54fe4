if mosquitto_dep.found()
  ctl_sources += files('roster.c', 'transport.c', 'visit.c')
else
  ctl_sources += files('absent.c')
endif
ctl_sources += files('signs.c')
