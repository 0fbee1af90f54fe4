if have_streams
  streams_sources = files('channel.c', 'channels.c', 'groups.c', 'senders.c', 'udp.c')
else
  streams_sources = files('absent.c')
endif
