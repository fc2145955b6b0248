# Each setting is a flag of carrel serve --help. A CARREL_* variable beats this file, and a flag beats both.
db: /var/lib/carrel/carrel.db
#db: postgres://carrel@127.0.0.1/carrel

# 0.0.0.0:8080 lets other machines in. Then use HTTPS: a certificate here, or a proxy in front.
listen: 127.0.0.1:8080
#base-url: https://library.example.org
#tls-cert: /etc/carrel/fullchain.pem
#tls-key: /etc/carrel/key.pem
#trusted-proxy: [127.0.0.1]

#smtp-url: smtps://mail.example.org:465
#mail-from: library@example.org

#sip2-listen: 127.0.0.1:6001
#metrics-listen: 127.0.0.1:9464
