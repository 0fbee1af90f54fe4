ctl_sources = []
subdir('ctl')

if get_option('tests')
  subdir('bench/scan')
  subdir('bench/page')
  subdir('bench/daemon')
endif
