benchmark('web', find_program('python3'),
  args: ['-B', files('load.py')],
  env: {
    'HUB75D_BUILD': meson.project_build_root(),
    'PYTHONPATH': meson.project_source_root() / 'tests/e2e',
  },
  depends: hub75d,
  timeout: 300,
)
