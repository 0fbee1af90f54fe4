if have_streams
  streams_sources = files('groups.c', 'input.c', 'inputs.c', 'senders.c', 'udp.c')
else
  streams_sources = files('absent.c')
endif
