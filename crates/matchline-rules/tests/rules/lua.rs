//! Variables from a `snort.lua`.

use crate::folder::{Folder, USES_NET, assert_warned, source_of};
use crate::{assert_refused, described, loader};

fn script(text: &str) -> Folder {
    Folder::of(&[("main", text)])
}

#[test]
fn a_script_computes_as_lua_does() {
    for text in [
        "NET = '1.1.1.1'\nif not NET then NET = '2.2.2.2' end",
        "NET = NET or '1.1.1.1'",
        "NET = '1.1.1.'\nNET = NET .. 2 / 2",
        "A = '1.1.1.1'\nNET = A\nA = '2.2.2.2'",
        "NET = '1.1.1.1'\nlocal NET = '2.2.2.2'",
        "NET = '1.1.1.1'\nbinder = { NET = '2.2.2.2' }\nbinder.NET = '3.3.3.3'",
        "NET = '1.1.1.1'\nfunction unused() NET = '2.2.2.2' end",
        "local function host(n) return ('%d.1.1.%d'):format(n, n) end\nNET = host(1)",
        "local t = {}\nfor i = 1, 4 do table.insert(t, 1) end\nNET = table.concat(t, '.')",
        "OTHER, NET = '2.2.2.2', \"1.1.1.\\049\"",
        "_G['N' .. 'ET'] = '1.1.1.1'\nfor name in pairs(_G) do print(name) end",
        "local ok, net = pcall(string.format, '1.1.1.%d', 1)\nNET = ok and net",
        "limits = { depth = 4294967296ULL, all = 0x1ll }\nNET = '1.1.1.' .. limits.all",
        "NET = '1.1.1.1'\ngoto done\nNET = '2.2.2.2'\n::done::",
        "NET = '1.1.1.1'\nif tweaks ~= nil then include(tweaks .. '.lua') end",
        "#!/usr/bin/lua\nrequire('snort_config')\ninclude 'file_magic.lua'\nNET = '1.1.1.1'",
    ] {
        assert_eq!(script(text).net(), "1.1.1.1", "{text}");
    }
}

#[test]
fn the_variables_of_ips_win_over_globals() {
    let folder = script(
        "WEB = '1.1.1.1'
         defaults = { nets = { WEB = WEB }, ports = { WEB = 80 } }
         WEB = '2.2.2.2'
         ips = { variables = defaults }
         ips.variables.ports.WEB = '81'",
    );
    let rules = folder.configuring("alert tcp any any -> $WEB $WEB").load().unwrap();
    assert_eq!(described(&rules), ["tcp any > 1.1.1.1:81"]);
}

#[test]
fn other_files_are_run_and_listed() {
    for text in [
        "HOST = '1.1.1.1'\ninclude 'sub/site.lua'",
        "HOST = '1.1.1.1'\ndofile(os.getenv('SNORT_LUA_PATH') .. '/sub/site.lua')",
        "HOST = '1.1.1.1'\nrequire 'sub.site'",
    ] {
        let folder = Folder::of(&[
            ("main", text),
            ("sub/site.lua", "NET = dofile('near.lua').net"),
            ("sub/near.lua", "return { net = HOST }"),
        ]);
        assert_eq!(folder.net(), "1.1.1.1", "{text}");
        assert_eq!(folder.configuring(USES_NET).files().len(), 3);
    }
    assert_refused(script("include 'main'").configuring(USES_NET), "would include itself");
}

#[test]
fn the_defaults_may_be_missing_or_given_apart() {
    let main = "HOME_NET = '1.1.1.1'\ninclude 'snort_defaults.lua'";
    let folder = Folder::of(&[("main", main), ("etc/snort_defaults.lua", "NET = HOME_NET")]);
    let rules = folder.configuring("alert ip $HOME_NET any -> any any").load().unwrap();
    assert_warned(&rules, "main:2", "cannot be included");
    assert_refused(folder.configuring(USES_NET), "main:2");

    let defaults = || loader(USES_NET).vars_file(folder.path("etc/snort_defaults.lua"));
    let rules = defaults().vars_file(folder.path("main")).load().unwrap();
    assert_eq!((source_of(&rules).as_str(), rules.warnings()), ("1.1.1.1", &[][..]));
    let conf = Folder::of(&[("main", "ipvar HOME_NET 2.2.2.2")]);
    assert_eq!(source_of(&defaults().vars_file(conf.path("main")).load().unwrap()), "2.2.2.2");
}

#[test]
fn a_given_value_moves_what_the_script_derives_from_it() {
    let folder = script("HOME_NET = '9.9.9.9'\nNET = '!' .. HOME_NET");
    let rules = folder.configuring(USES_NET).var("HOME_NET", "2.0.0.0/8,3.0.0.0/8").load().unwrap();
    assert_eq!(source_of(&rules), "!2.0.0.0/7");
}

#[test]
fn the_environment_is_never_guessed() {
    for text in [
        "NET = os.getenv('SITE') or '1.1.1.1'",
        "NET = os.getenv('SITE') .. ''",
        "NET = os.getenv('SITE')",
        "NET = '1.1.1.1'\nif os.getenv('SITE') then NET = '2.2.2.2' end",
    ] {
        let folder = script(text);
        assert_refused(folder.configuring(USES_NET), "depends on the environment's `SITE`");
        let given = folder.configuring(USES_NET).var("SITE", "2.2.2.2").load().unwrap();
        assert_eq!(source_of(&given), "2.2.2.2");
    }
    let folder = script("NET = '1.1.1.1'\nlogs = os.getenv('HOME') .. '/logs'");
    let rules = folder.configuring(USES_NET).load().unwrap();
    assert_eq!(source_of(&rules), "1.1.1.1");
    assert_warned(&rules, "main:2", "`HOME` is not known");
}

#[test]
fn a_script_that_does_more_than_compute_is_refused_at_its_line() {
    for (line, words) in [
        ("if debug then NET = 'any' end", "`debug` is not available"),
        ("pcall(error, 'stop')", "stop"),
        ("xpcall(error)", "`xpcall` is not available"),
        ("os.exit()", "cannot be run"),
        ("NET = math.random(9)", "cannot be run"),
        ("NET = MISSING .. 'x'", "MISSING"),
        ("while true do end", "past the limit"),
        ("exit", "not valid Lua"),
    ] {
        let folder = script(&format!("A = 1\n{line}\nNET = 'any'"));
        assert_refused(folder.configuring(USES_NET), words);
        assert_refused(folder.configuring(USES_NET), "main:2");
    }
    for greedy in ["NET = ('x'):rep(2^30)", "local function f() return 1 + f() end f()"] {
        assert_refused(script(greedy).configuring(USES_NET), "memory");
    }
}

#[test]
fn a_negation_of_only_the_first_item_is_reported() {
    let folder = script("HOME_NET = '1.1.1.1 2.2.2.2'\nAWAY_NET = '!' .. HOME_NET\nNET = AWAY_NET");
    let rules = folder.configuring(USES_NET).load().unwrap();
    assert_eq!(source_of(&rules), "2.2.2.2");
    assert_warned(&rules, "main:2", "only its first item");
}

#[test]
fn a_later_file_moves_what_the_script_derives() {
    let main = "HOME_NET = '2.0.0.0/8'\nNET = '!' .. HOME_NET
                i = 0\nwhile i < 3 do i = i + 1 end
                ips = { variables = { nets = { HOME_NET = HOME_NET, NET = NET } } }";
    for (site, net) in [
        ("ipvar HOME_NET 3.0.0.0/8", "!3.0.0.0/8"),
        ("ipvar HOME_NET [$HOME_NET,3.0.0.0/8]", "!2.0.0.0/7"),
        ("ipvar SITE 3.0.0.0/8\nipvar HOME_NET $SITE", "!3.0.0.0/8"),
        ("HOME_NET = '3.0.0.0/8'\ni = 1", "!3.0.0.0/8"),
        ("HOME_NET = HOME_NET .. ' 3.0.0.0/8'", "!2.0.0.0/7"),
        ("vars:\n  address-groups:\n    HOME_NET: 3.0.0.0/8", "!3.0.0.0/8"),
    ] {
        let folder = Folder::of(&[("main", main), ("site", site)]);
        let layered = folder.configuring(USES_NET).vars_file(folder.path("site"));
        assert_eq!(source_of(&layered.load().unwrap()), net, "{site}");
        let given = layered.var("HOME_NET", "4.0.0.0/8").load().unwrap();
        assert_eq!(source_of(&given), "!4.0.0.0/8", "{site}");
    }
}

#[test]
fn a_local_that_a_later_definition_cannot_move_is_reported() {
    let folder = script("A = 1\nlocal B, HOST = 1, '1.1.1.1'\nNET = HOST");
    assert_eq!(folder.net(), "1.1.1.1");
    let rules = folder.configuring(USES_NET).var("HOST", "2.2.2.2").load().unwrap();
    assert_warned(&rules, "main:2", "`HOST` is local");
}

#[test]
fn only_what_depends_on_a_missing_file_is_unknown() {
    let without = |file, line| script(&format!("NET = '1.1.1.1'\ninclude '{file}'\n{line}"));
    for file in ["snort_defaults.lua", "site.lua"] {
        for line in [
            "",
            "ips = { include = RULE_PATH .. '/a.rules', variables = default_variables }",
            "wizard = default_wizard\nwizard.curses = {}\ntable.insert(wizard.spells, {})",
            "HTTP_PORTS = HTTP_PORTS .. ' 81'\nif lab then NET = 'any' end",
            "NET = 'any'\nips = { variables = default_variables }
             default_variables.nets.NET = '1.1.1.1'",
        ] {
            let rules = without(file, line).configuring(USES_NET).load().unwrap();
            assert_eq!(source_of(&rules), "1.1.1.1", "{line}");
            assert_warned(&rules, "main:2", "variables may differ");
        }
        for line in ["NET = DNS_SERVERS .. ' 2.2.2.2'", "NET = default_variables.nets.DNS_SERVERS"]
        {
            assert_refused(without(file, line).configuring(USES_NET), "depends on the missing");
        }
    }
}

#[test]
fn only_what_depends_on_the_machine_is_unknown() {
    let after_net = |line| script(&format!("NET = '1.1.1.1'\n{line}"));
    for line in ["package.path = package.path .. ';?.lua'", "io.write('a')\nio.stderr:write('b')"] {
        assert_eq!(after_net(line).net(), "1.1.1.1", "{line}");
    }
    for line in [
        "logs = 'logs/' .. os.date('%Y')",
        "started = os.time() + 1",
        "print('snort ' .. SNORT_VERSION)",
        "local ffi = require('ffi') ffi.cdef('int f();')",
        "local log = io.open('log', 'w') log:write('a') log:close()",
    ] {
        let rules = after_net(line).configuring(USES_NET).load().unwrap();
        assert_eq!(source_of(&rules), "1.1.1.1", "{line}");
        assert_warned(&rules, "main:2", "is not known here");
    }
    for line in [
        "if SNORT_MINOR_VERSION > 1 then NET = 'any' end",
        "if os.date('*t').hour > 8 then NET = 'any' end",
        "NET = io.open('net'):read()",
        "NET = package.path",
    ] {
        assert_refused(after_net(line).configuring(USES_NET), "this variable depends on");
    }
}

#[test]
fn repeating_nothing_takes_no_work() {
    let folder = script("for i = 1, 1000 do NET = ('1'):rep(4, '.') .. (''):rep(2^31 - 1) end");
    assert_eq!(folder.net(), "1.1.1.1");
}
