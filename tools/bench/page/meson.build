benchmark('pages',
  executable('bench_pages', 'pages.c', c_args: strict_args, dependencies: hub75_dep),
  timeout: 300,
)

benchmark('photos', find_program('python3'),
  args: ['-B', files('photos.py')],
  env: {
    'HUB75D_BUILD': meson.project_build_root(),
    'PYTHONPATH': meson.project_source_root() / 'tests/e2e',
  },
  depends: hub75d,
  timeout: 600,
)
