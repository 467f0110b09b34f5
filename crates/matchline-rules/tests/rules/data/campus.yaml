%YAML 1.1
---
# The variables of rules/campus.rules, as a suricata.yaml writes them.
vars:
  address-groups:
    HOME_NET: "[10.0.0.0/8, 192.0.2.0/24, 2001:db8::/32]"
    #HOME_NET: "any"
    EXTERNAL_NET: "!$HOME_NET"
    DORMS: [10.3.0.0/16, "2001:db8:3::/48"]
    USERS: "[10.1.0.0-10.2.255.255,2001:db8:1::/48,2001:db8:2::/48,$DORMS]"
    SERVERS: '[10.10.0.0/255.255.255.0,2001:db8:10::/64]'
    DMZ: "[192.0.2.0/24,
           2001:db8:d::/64]"
    DNS_SERVERS: "[10.10.0.53,2001:db8:10::53]"
    HTTP_SERVERS: "[192.0.2.80,2001:db8:d::80]"
    SMTP_SERVERS: "[192.0.2.25,2001:db8:d::25]"
    UNUSED: "not even an address"

  port-groups:
    HTTP_PORTS: "[80,8080]"
    SSH_PORTS: 22 # a number
    SIP_PORTS: "[5060, 5061]"

default-log-dir: /var/log/suricata/
outputs: !include outputs.yaml
