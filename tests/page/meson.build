unit_tests += {
  'page/content': {'sources': files('test_content.c')},
  'page/span': {'sources': files('test_span.c')},
}
