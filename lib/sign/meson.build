lib_sources += files(
  'calendar.c', 'command.c', 'dial.c', 'playlist.c', 'report.c', 'run.c', 'schedule.c', 'shelf.c',
  'show.c', 'sign.c', 'store.c', 'vars.c',
)
lib_deps += dependency('zlib')
