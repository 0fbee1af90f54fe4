benchmark('pages',
  executable('bench_pages', 'pages.c', c_args: strict_args, dependencies: hub75_dep),
  timeout: 300,
)
