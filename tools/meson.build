ctl_sources = []
subdir('ctl')
if import('fs').exists('../lib/sim/trace.c') and import('fs').exists('../lib/render/message.c')
hub75ctl = executable('hub75ctl', ctl_sources,
  c_args: strict_args,
  dependencies: [hub75_dep, get_variable('display_dep', [])],
  install: true,
)
else
hub75ctl = disabler()
endif

if get_option('tests')
  subdir('bench/scan')
  subdir('bench/page')
  subdir('bench/daemon')
endif
