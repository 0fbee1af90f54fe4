ctl_sources = []
subdir('ctl')
hub75ctl = executable('hub75ctl', ctl_sources,
  c_args: strict_args,
  dependencies: [hub75_dep, display_dep],
  install: true,
)

if get_option('tests')
  subdir('bench')
endif
