ctl_sources += files(
  'commands.c', 'doctor.c', 'import.c', 'interview.c', 'pattern.c', 'settings_file.c', 'setup.c',
  'waiting.c',
)
