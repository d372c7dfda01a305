# The settings of the sherd service. Every key is described in
# /usr/share/doc/sherd/docs/configuration.md. After a change:
#
#   sherd check /etc/sherd/sherd.yaml && systemctl reload sherd
#
# A new host or port needs "systemctl restart sherd".

# Only this machine can connect. 0.0.0.0 lets others in.
host: 127.0.0.1
port: 3000

# With no datasets, Sherd serves its demo. The user sherd must be able to read
# each file, and the service cannot see /home, /root or /tmp.
#datasets:
#  people: /var/lib/sherd/people.ttl
