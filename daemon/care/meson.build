care_sources = files('care.c', 'ledger.c', 'meter.c', 'worker.c')
