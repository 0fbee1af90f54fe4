lib_sources += files(
  'board.c', 'chip.c', 'flags.c', 'formula.c', 'keys.c', 'layout.c', 'mappers.c', 'multiplex.c',
  'panel.c', 'profile.c',
)
lib_sources += shipped_profiles
lib_deps += dependency('libconfig')
