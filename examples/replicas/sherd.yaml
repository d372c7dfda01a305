# Every replica reads this file. Give each its own --port.

# Links then follow the X-Forwarded-* headers that nginx sends from this address.
trusted-proxy: [127.0.0.1]

datasets:
  books:
    source: ../books.ttl
    title: Some novels
