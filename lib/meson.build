lib_sources = []
lib_deps = [dependency('jansson'), dependency('threads'), cc.find_library('m')]

systemd_dep = dependency('libsystemd', required: get_option('systemd'))
lib_deps += declare_dependency(
  dependencies: systemd_dep,
  compile_args: '-DHAVE_SYSTEMD=@0@'.format(systemd_dep.found().to_int()),
)

# A folder includes only from those above it.
subdir('base')
subdir('image')
subdir('picture')
subdir('panel')
subdir('host')
subdir('scan')
subdir('backend')
subdir('sim')
subdir('text')
subdir('page')
subdir('render')
subdir('wall')
subdir('sign')
subdir('protocol')
subdir('vlb')
subdir('mqtt')
subdir('care')
subdir('input')
subdir('stream')
subdir('web')
subdir('settings')

hub75_dep = declare_dependency(
  link_with: static_library('hub75', lib_sources, c_args: strict_args, dependencies: lib_deps),
  include_directories: '.',
  dependencies: lib_deps,
)
