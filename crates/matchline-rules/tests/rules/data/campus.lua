-- The variables of rules/campus.rules, as a snort.lua writes them.
HOME_NET = [[ 10.0.0.0/8 192.0.2.0/24
              2001:db8::/32 ]]
EXTERNAL_NET = '![' .. HOME_NET .. ']'
--[[
HOME_NET = 'any'
--]]

DORMS = "[10.3.0.0/16,2001:db8:3::/48]"
USERS = DORMS .. ' 10.1.0.0/16 10.2.0.0/16' ..
    ' 2001:db8:1::/48 2001:db8:2::/48'
SERVERS = '10.10.0.0/24 2001:db8:10::/64' -- DMZ = 'any'
DMZ =
[=[ [192.0.2.0/24 [2001:db8:d::/64]] ]=]
DNS_SERVERS = '10.10.0.53 2001:db8:10::53'
web = '192.0.2.80 2001:db8:d::80'
HTTP_SERVERS = web
SMTP_SERVERS = '192.0.2.25 2001:db8:d::25'
HTTP_PORTS = ' 80 8080'
SSH_PORTS = 22
SIP_PORTS = '5060:5061'

ips = {
    variables = { nets = { HOME_NET = HOME_NET }, ports = { SIP_PORTS = SIP_PORTS } },
}
