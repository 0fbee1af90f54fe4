benchmark('daemon', find_program('python3'),
  args: ['-B', files('footprint.py')],
  env: {
    'HUB75D_BUILD': meson.project_build_root(),
    'PYTHONPATH': meson.project_source_root() / 'tests/e2e',
  },
  depends: hub75d,
  timeout: 300,
)

benchmark('line', find_program('python3'),
  args: ['-B', files('line.py')],
  env: {
    'HUB75D_BUILD': meson.project_build_root(),
    'PYTHONPATH': meson.project_source_root() / 'tests/e2e',
  },
  depends: [hub75d, hub75ctl],
  timeout: 300,
)
