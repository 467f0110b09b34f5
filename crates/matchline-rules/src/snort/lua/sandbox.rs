//! Running a `snort.lua` where it can compute, and include other files, but do nothing else.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use mlua::{Function, Lua, MultiValue, Table, Value};

use super::results::{Line, Missing, Results};
use super::runtime::{
    TIME, WITHHELD, compile, library, limited_lua, running_line, table_at, text_of,
};
use super::stand_ins::{Guess, MARK, StandIns};
use super::surroundings::Surroundings;
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Quoted};
use crate::limits;
use crate::list::Namespace;
use crate::snort::includes::{Beside, Includes, Refusal};
use crate::snort::later;
use crate::source::Source;
use crate::stray;

/// The modules that `require` finds without a file.
const BUILT_IN: &[&str] = &["ffi", "io", "jit", "math", "os", "package", "string", "table"];

/// The files that come with Snort 3 and set no variables, so that they may be missing.
const WITHOUT_VARIABLES: &[&str] =
    &["file_magic.lua", "classification.lua", "reference.lua", "snort_config.lua"];

/// How many missing files are noted, since each warning takes a pass over its file.
const MOST_MISSING: usize = 100;

/// Runs `source`. What it found so far is returned even if it fails.
pub(super) fn run(
    source: &Rc<Source>,
    surroundings: &Surroundings<'_>,
    includes: &mut Includes,
) -> (Results, Result<(), Diagnostic>) {
    let sandbox = Sandbox {
        surroundings,
        includes: RefCell::new(includes),
        assignments: RefCell::default(),
        last_undefined: RefCell::default(),
        results: RefCell::default(),
        failure: RefCell::default(),
    };
    let outcome = sandbox.run(source).map_err(|error| {
        let failure = sandbox.failure.take();
        failure.unwrap_or_else(|| Diagnostic::new(format!("cannot run {}: {error}", source.name)))
    });
    (sandbox.results.into_inner(), outcome)
}

/// The last assignment to a global.
struct Assignment {
    line: Line,
    /// The global whose value it copied, if that one had none.
    copied_undefined: Option<String>,
}

struct Sandbox<'s> {
    surroundings: &'s Surroundings<'s>,
    includes: RefCell<&'s mut Includes>,
    assignments: RefCell<BTreeMap<String, Assignment>>,
    /// The last global that was read and had no value.
    last_undefined: RefCell<Option<(String, Line)>>,
    results: RefCell<Results>,
    /// Why the script was stopped. Lua's own error then only unwinds it.
    failure: RefCell<Option<Diagnostic>>,
}

impl Sandbox<'_> {
    fn run(&self, source: &Rc<Source>) -> mlua::Result<()> {
        let lua = limited_lua(TIME)?;
        // The script sees `proxy`, which stays empty so that every use of a global is noticed.
        let proxy = lua.create_table()?;
        let globals = &library(&lua)?;
        globals.set("_G", &proxy)?;
        let required = lua.create_table()?;
        lua.scope(|scope| {
            let ask = scope.create_function(|lua, name: String| {
                self.ask(lua, Quoted(&name).to_string());
                Ok(())
            })?;
            let stand_ins = StandIns::new(&lua, self.surroundings.guess, ask)?;
            for module in stand_ins.modules.pairs::<Value, Value>() {
                let (name, module) = module?;
                globals.set(name, module)?;
            }
            let getenv = scope.create_function(|lua, name: String| Ok(self.getenv(lua, &name)))?;
            globals.get::<Table>("os")?.set("getenv", getenv)?;

            let metatable = lua.create_table()?;
            let read = move |lua: &Lua, (_, key): (Value, Value)| {
                self.read_global(lua, globals, &stand_ins, key)
            };
            metatable.set("__index", scope.create_function(read)?)?;
            let write = |lua: &Lua, (_, key, value): (Value, Value, Value)| {
                self.note_assignment(lua, &key, &value);
                globals.set(key, value)
            };
            metatable.set("__newindex", scope.create_function(write)?)?;
            let next: Function = globals.get("next")?;
            let all = (next, globals.clone());
            metatable.set("__pairs", scope.create_function(move |_, ()| Ok(all.clone()))?)?;
            proxy.set_metatable(Some(metatable))?;

            let include =
                scope.create_function(|lua, name: String| self.include(lua, &proxy, &name))?;
            globals.set("include", &include)?;
            globals.set("dofile", include)?;
            let require = |lua: &Lua, module: String| {
                if BUILT_IN.contains(&module.as_str()) {
                    return proxy.get::<Value>(module);
                }
                if !required.contains_key(&*module)? {
                    let returned =
                        self.include(lua, &proxy, &(module.replace('.', "/") + ".lua"))?;
                    let value = returned.into_iter().find(|value| !value.is_nil());
                    required.set(&*module, value.unwrap_or(Value::Boolean(true)))?;
                }
                required.get::<Value>(module)
            };
            globals.set("require", scope.create_function(require)?)?;

            self.run_file(&lua, &proxy, source).map(drop)
        })?;
        self.collect(globals)
    }

    fn run_file(&self, lua: &Lua, proxy: &Table, source: &Rc<Source>) -> mlua::Result<MultiValue> {
        if source.text.len() > limits::VARIABLES {
            return Err(self.stop(limits::too_many_variables(&source.name)));
        }
        let name = format!("=file {}", self.results.borrow().files.len());
        self.results.borrow_mut().files.push(source.clone());
        let compile = |text: &str| compile(lua, &name, proxy, text);
        let function = compile(&source.text).map_err(|error| {
            let (line, cause) = self.place_and_cause(&error, source);
            let at = source.line(line.number).trim_ascii();
            let fault = Fault::new(at, format!("this is not valid Lua: {cause}"));
            let fault =
                stray::with_suspects(fault, source, &source.text, |text| compile(text).is_ok());
            self.stop(source.diagnose(fault.help("correct the line, or make it a comment")))
        })?;
        self.includes.borrow_mut().enter(source);
        let result = function.call(());
        self.includes.borrow_mut().leave();
        result.map_err(|error| {
            let (line, cause) = self.place_and_cause(&error, source);
            self.stop(self.failure_at(&line, &cause))
        })
    }

    /// Keeps the first reason to stop, and returns an error that unwinds the script.
    fn stop(&self, reason: Diagnostic) -> mlua::Error {
        self.failure.borrow_mut().get_or_insert(reason);
        mlua::Error::runtime("stopped")
    }

    fn failure_at(&self, line: &Line, cause: &str) -> Diagnostic {
        let results = self.results.borrow();
        let help = if let Some(missing) = results.missing.first() {
            format!("it may need {}, which cannot be included", Quoted(&missing.name))
        } else if let Some(what) = results.asked.keys().next() {
            format!("it may need {what}; `--var NAME=VALUE` sets a global, and the environment")
        } else {
            "correct the line, or give `--vars` a file that only sets the variables".into()
        };
        let fault = Fault::new(line.text(), format!("this Lua cannot be run: {cause}"));
        line.source.diagnose(fault.help(help))
    }

    /// Takes an error apart. Its text or its traceback names a line as in `file 0:12:`.
    fn place_and_cause(&self, error: &mlua::Error, running: &Rc<Source>) -> (Line, String) {
        let text = error.to_string();
        let place_in = |after_word: &'_ str| {
            let mut parts = after_word.splitn(3, ':');
            self.line(parts.next()?.parse().ok()?, parts.next()?.parse().ok()?)
        };
        let line = text.split("file ").find_map(place_in);
        let line = line.unwrap_or_else(|| Line { source: running.clone(), number: 1 });
        let first_line = text.lines().next().unwrap_or_default();
        let cause = match first_line.split_once(&format!(":{}: ", line.number)) {
            Some((_, cause)) => cause,
            None => first_line.trim_start_matches("runtime error: "),
        };
        (line, cause[..cause.floor_char_boundary(200)].to_owned())
    }

    fn line(&self, file_index: usize, number: u32) -> Option<Line> {
        let source = self.results.borrow().files.get(file_index)?.clone();
        Some(Line { source, number })
    }

    /// The line that has called into Rust, perhaps by way of a function of the library.
    fn current_line(&self, lua: &Lua) -> Line {
        let line = running_line(lua).and_then(|(file, number)| self.line(file, number));
        line.unwrap_or_else(|| Line { source: self.results.borrow().files[0].clone(), number: 1 })
    }

    fn read_global(
        &self,
        lua: &Lua,
        globals: &Table,
        stand_ins: &StandIns,
        key: Value,
    ) -> mlua::Result<Value> {
        let Some(name) = text_of(&key) else { return globals.get(key) };
        if let Some(text) = self.surroundings.overriding(&name) {
            return lua.create_string(text).map(Value::String);
        }
        let value: Value = globals.get(key)?;
        if !value.is_nil() || self.assignments.borrow().contains_key(&name) {
            return Ok(value);
        }
        if let Some(text) = self.surroundings.inherited(&name) {
            return lua.create_string(text).map(Value::String);
        }
        let stand_in = self.stand_in(stand_ins, &name)?;
        if !stand_in.is_nil() {
            // The next read must find the same table.
            globals.set(name, &stand_in)?;
            return Ok(stand_in);
        }
        let line = self.current_line(lua);
        if WITHHELD.contains(&name.as_str()) {
            let cause = format!("{} is not available here", Quoted(&name));
            return Err(self.stop(self.failure_at(&line, &cause)));
        }
        self.last_undefined.replace(Some((name, line)));
        Ok(Value::Nil)
    }

    /// The stand-in for a global that nothing has defined, or `nil`.
    fn stand_in(&self, stand_ins: &StandIns, name: &str) -> mlua::Result<Value> {
        let of_snort: Value = stand_ins.of_snort.call(name)?;
        if !of_snort.is_nil() || self.results.borrow().missing.is_empty() {
            return Ok(of_snort);
        }
        let is_defaults = |missing: &Missing| missing.name.ends_with("snort_defaults.lua");
        let are_only_defaults_missing = self.results.borrow().missing.iter().all(is_defaults);
        stand_ins.of_missing_file.call((name, are_only_defaults_missing))
    }

    fn note_assignment(&self, lua: &Lua, key: &Value, value: &Value) {
        let Some(name) = text_of(key) else { return };
        let line = self.current_line(lua);
        let copied_undefined = match self.last_undefined.take() {
            Some((other, read_on)) if value.is_nil() && read_on.number == line.number => {
                Some(other)
            }
            _ => None,
        };
        let assignment = Assignment { line, copied_undefined };
        if self.assignments.borrow_mut().insert(name.clone(), assignment).is_some() {
            self.results.borrow_mut().reassigned.insert(name);
        }
    }

    /// Notes that the script has asked for something that is not known here.
    fn ask(&self, lua: &Lua, what: String) {
        let line = self.current_line(lua);
        self.results.borrow_mut().asked.entry(what).or_insert(line);
    }

    fn getenv(&self, lua: &Lua, name: &str) -> Option<String> {
        if let Some(value) = self.surroundings.environment(name) {
            return Some(value);
        }
        self.ask(lua, format!("the environment's {}", Quoted(name)));
        match self.surroundings.guess {
            Guess::Absent => None,
            Guess::Low => Some(MARK.to_owned()),
            Guess::High => Some(MARK.repeat(2)),
        }
    }

    fn include(&self, lua: &Lua, proxy: &Table, name: &str) -> mlua::Result<MultiValue> {
        let read = self.includes.borrow_mut().read(name, Beside::Includer);
        let refusal = match read {
            Ok(source) => return self.run_file(lua, proxy, &source),
            Err(refusal) => refusal,
        };
        let line = self.current_line(lua);
        let file_name = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let is_missing = matches!(refusal, Refusal::Missing(_));
        if is_missing && WITHOUT_VARIABLES.contains(&file_name) {
            return Ok(MultiValue::new());
        }
        self.includes.borrow_mut().note_needed(&refusal);
        if !refusal.is_unavailable() {
            return Err(self.stop(line.source.diagnose(refusal.fault(line.text(), name))));
        }
        let missing = &mut self.results.borrow_mut().missing;
        if missing.len() < MOST_MISSING {
            missing.push(Missing { line, name: name.into(), refusal });
        }
        Ok(MultiValue::new())
    }

    /// Gathers the variables once the script has ended.
    fn collect(&self, globals: &Table) -> mlua::Result<()> {
        let assignments = self.assignments.borrow();
        let values = &mut self.results.borrow_mut().values;
        // Lua holds a string once however many variables have it, and here each gets a copy.
        let mut bytes = 0;
        let mut keep = |namespace, name: &str, text: String, line: &Line| {
            bytes += name.len() + text.len();
            if bytes > limits::VARIABLES {
                return Err(self.stop(limits::too_many_variables(&line.source.name)));
            }
            values.insert((namespace, name.to_owned()), (text, line.clone()));
            Ok(())
        };
        for (name, assignment) in assignments.iter() {
            // `DNS_SERVERS = HOME_NET` follows a `HOME_NET` that only a later file gives.
            let alias = assignment.copied_undefined.as_ref().filter(|other| *other != name);
            let text = text_of(&globals.get(name.as_str())?);
            if let Some(text) = text.or(alias.map(|other| later::reference(other))) {
                keep(Namespace::Both, name, text, &assignment.line)?;
            }
        }
        let Some(ips) = assignments.get("ips") else { return Ok(()) };
        let kinds = [
            ("nets", Namespace::Addresses),
            ("ports", Namespace::Ports),
            ("paths", Namespace::Both),
        ];
        for (kind, namespace) in kinds {
            let Some(table) = table_at(globals, &["ips", "variables", kind]) else { continue };
            for pair in table.pairs::<Value, Value>() {
                let (key, value) = pair?;
                if let (Some(name), Some(text)) = (text_of(&key), text_of(&value)) {
                    let line = &assignments.get(&name).unwrap_or(ips).line;
                    keep(namespace, &name, text, line)?;
                }
            }
        }
        Ok(())
    }
}
