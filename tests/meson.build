test_deps = [hub75_dep, dependency('cmocka'), declare_dependency(include_directories: '.')]

# Each folder adds entries of 'folder/name': {'sources': files, 'threaded': bool (optional)}.
unit_tests = {}
foreach folder : ['base', 'image', 'picture', 'panel', 'host', 'scan', 'backend', 'sim', 'text', 'page',
                  'render', 'wall', 'sign', 'protocol', 'vlb', 'mqtt', 'care', 'input', 'stream', 'web', 'settings']
  subdir(folder)
endforeach

foreach name, unit : unit_tests
  test(name,
    executable(name.underscorify(), unit['sources'], dependencies: test_deps),
    suite: unit.get('threaded', false) ? ['unit', 'threaded'] : ['unit'],
    workdir: meson.project_source_root(),
    timeout: 300,
  )
endforeach

subdir('e2e')
subdir('fuzz')
