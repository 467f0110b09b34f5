-- The stand-ins of one run. None of them touches the machine. `stand_ins.rs` is the caller.
local ask, mark, is_absent, is_high = ...

local number = is_high and 999999937 or 0
local text = is_high and mark .. mark or mark

local function returning(value)
    return function() return value end
end

-- A table of unknown shape. It keeps what is put in it, and has whatever else is asked of it.
local hollow_behaviour = { __concat = returning(text), __tostring = returning(text) }
local function hollow()
    return setmetatable({}, hollow_behaviour)
end
hollow_behaviour.__call = hollow
for _, operator in ipairs({ '__add', '__sub', '__mul', '__div' }) do
    hollow_behaviour[operator] = returning(number)
end
function hollow_behaviour.__index(parent, key)
    local is_variable = type(key) == 'string' and key:find('^%u[%u%d_]+$')
    parent[key] = is_variable and text or hollow()
    return parent[key]
end

-- A file that has one unknown line, and forgets what is written to it.
local function file()
    local unread = text
    local function read()
        local line = unread
        unread = nil
        return line
    end
    local function idle(self) return self end
    return { read = read, lines = returning(read), write = idle, flush = idle, close = idle }
end

local function date(format)
    if format == '*t' or format == '!*t' then
        return setmetatable({}, { __index = returning(number) })
    end
    -- Digits serve both in a name and as a number.
    return tostring(number)
end

local function open()
    if not is_absent then return file() end
end

local function succeed()
    if not is_absent then return is_high and 1 or 0 end
end

-- The function `name`, whose result is not known.
local function unknown(name, stand_in)
    return function(...)
        ask(name)
        return stand_in(...)
    end
end

local modules = {
    os = {
        clock = unknown('os.clock', returning(number)),
        date = unknown('os.date', date),
        execute = unknown('os.execute', succeed),
        remove = unknown('os.remove', succeed),
        rename = unknown('os.rename', succeed),
        time = unknown('os.time', returning(number)),
        tmpname = unknown('os.tmpname', returning(text)),
    },
    io = {
        close = returning(true),
        flush = returning(true),
        lines = unknown('io.lines', function() return file().read end),
        open = unknown('io.open', open),
        popen = unknown('io.popen', open),
        stderr = file(),
        stdout = file(),
        write = file,
    },
    package = { path = text, cpath = text, loaded = {} },
}

local of_snort = {
    SNORT_VERSION = ('3.%d.%d.%d'):format(number, number, number),
    SNORT_MINOR_VERSION = number,
    SNORT_PATCH_VERSION = number,
    SNORT_SUBLEVEL_VERSION = number,
    ffi = hollow(),
    jit = hollow(),
}

local function global_of_snort(name)
    if of_snort[name] then ask(name) end
    return of_snort[name]
end

-- How `snort_defaults.lua` names its globals. Other names stay `nil`, since a script may well test
-- a switch that nothing sets.
local DEFAULTS = {
    { returning(text), '_PATH$', '_PORTS$', '_SERVERS$', '^ftp_%l+_commands$' },
    { returning(number), '^[KMG]$' },
    { hollow, '^default_', '_commands$', '_methods$', '_specs$' },
}

local function global_of_missing_file(name, are_only_defaults_missing)
    if is_absent then return nil end
    if name:find('_NET$') and not are_only_defaults_missing then return text end
    for _, kind in ipairs(DEFAULTS) do
        for index = 2, #kind do
            if name:find(kind[index]) then return kind[1]() end
        end
    end
    return nil
end

return modules, global_of_snort, global_of_missing_file
