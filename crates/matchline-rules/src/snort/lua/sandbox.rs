//! Running a `snort.lua` where it can compute, and include other files, but do nothing else.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use mlua::{Function, Lua, MultiValue, Table, Value};

use super::runtime::{WITHHELD, compile, library, limited_lua, table_at, text_of};
use super::surroundings::Surroundings;
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Quoted};
use crate::limits;
use crate::list::Namespace;
use crate::snort::includes::{Beside, Includes, Refusal};
use crate::source::Source;
use crate::stray;

/// The files that come with Snort 3 and set no variables, so that they may be missing.
const WITHOUT_VARIABLES: &[&str] =
    &["file_magic.lua", "classification.lua", "reference.lua", "snort_config.lua"];

/// A line of a script.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub(super) source: Rc<Source>,
    pub(super) number: u32,
}

impl Line {
    pub(super) fn text(&self) -> &str {
        self.source.line(self.number).trim_ascii()
    }
}

/// What a script leaves behind.
#[derive(Default)]
pub(super) struct Results {
    /// Each global that is a string or a number, and each item of `ips.variables`.
    pub(super) values: BTreeMap<(Namespace, String), (String, Line)>,
    /// The variables of the environment that it asked for and that have no value.
    pub(super) unset: BTreeMap<String, Line>,
    /// The include of `snort_defaults.lua`, if that file is missing.
    pub(super) missing_defaults: Option<(Line, String, Refusal)>,
}

/// Runs `source`. What it found so far is returned even if it fails.
pub(super) fn run(
    source: &Rc<Source>,
    surroundings: &Surroundings<'_>,
    includes: &mut Includes,
) -> (Results, Result<(), Diagnostic>) {
    let sandbox = Sandbox {
        surroundings,
        includes: RefCell::new(includes),
        files: RefCell::default(),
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
    /// The files that have been run. Lua knows the Nth as `file N`.
    files: RefCell<Vec<Rc<Source>>>,
    assignments: RefCell<BTreeMap<String, Assignment>>,
    /// The last global that was read and had no value.
    last_undefined: RefCell<Option<(String, Line)>>,
    results: RefCell<Results>,
    /// Why the script was stopped. Lua's own error then only unwinds it.
    failure: RefCell<Option<Diagnostic>>,
}

impl Sandbox<'_> {
    fn run(&self, source: &Rc<Source>) -> mlua::Result<()> {
        let lua = limited_lua()?;
        // The script sees `proxy`, which stays empty so that every use of a global is noticed.
        let proxy = lua.create_table()?;
        let globals = library(&lua)?;
        globals.set("_G", &proxy)?;
        let required = lua.create_table()?;
        lua.scope(|scope| {
            let metatable = lua.create_table()?;
            let read = |lua: &Lua, (_, key): (Value, Value)| self.read_global(lua, &globals, key);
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
                if !required.contains_key(&*module)? {
                    let returned =
                        self.include(lua, &proxy, &(module.replace('.', "/") + ".lua"))?;
                    let value = returned.into_iter().find(|value| !value.is_nil());
                    required.set(&*module, value.unwrap_or(Value::Boolean(true)))?;
                }
                required.get::<Value>(module)
            };
            globals.set("require", scope.create_function(require)?)?;
            let os = lua.create_table()?;
            os.set(
                "getenv",
                scope.create_function(|lua, name: String| Ok(self.getenv(lua, name)))?,
            )?;
            globals.set("os", os)?;

            self.run_file(&lua, &proxy, source).map(drop)
        })?;
        self.collect(&globals)
    }

    fn run_file(&self, lua: &Lua, proxy: &Table, source: &Rc<Source>) -> mlua::Result<MultiValue> {
        if source.text.len() > limits::VARIABLES {
            return Err(self.stop(limits::too_many_variables(&source.name)));
        }
        let name = format!("=file {}", self.files.borrow().len());
        self.files.borrow_mut().push(source.clone());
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
        let help = if let Some(name) = results.unset.keys().next() {
            format!("if it needs the environment, give that as in `--var {name}=VALUE`")
        } else if results.missing_defaults.is_some() {
            "it may need snort_defaults.lua, which is missing".into()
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
            self.line(parts.next()?, parts.next()?.parse().ok()?)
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

    fn line(&self, file_index: &str, number: u32) -> Option<Line> {
        let source = self.files.borrow().get(file_index.parse::<usize>().ok()?)?.clone();
        Some(Line { source, number })
    }

    /// The line that has called into Rust, perhaps by way of a function of the library.
    fn current_line(&self, lua: &Lua) -> Line {
        let line_at = |level| {
            lua.inspect_stack(level, |frame| {
                let chunk = frame.source().source?;
                self.line(chunk.strip_prefix("=file ")?, frame.current_line()? as u32)
            })?
        };
        let line = (1..4).find_map(line_at);
        line.unwrap_or_else(|| Line { source: self.files.borrow()[0].clone(), number: 1 })
    }

    fn read_global(&self, lua: &Lua, globals: &Table, key: Value) -> mlua::Result<Value> {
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
        let line = self.current_line(lua);
        if WITHHELD.contains(&name.as_str()) {
            let cause = format!("{} is not available here", Quoted(&name));
            return Err(self.stop(self.failure_at(&line, &cause)));
        }
        self.last_undefined.replace(Some((name, line)));
        Ok(Value::Nil)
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
        self.assignments.borrow_mut().insert(name, Assignment { line, copied_undefined });
    }

    fn getenv(&self, lua: &Lua, name: String) -> Option<String> {
        if let Some(value) = self.surroundings.environment(&name) {
            return Some(value);
        }
        let line = self.current_line(lua);
        self.results.borrow_mut().unset.entry(name).or_insert(line);
        self.surroundings.stand_in.map(str::to_owned)
    }

    /// A file that cannot be included is an error, since it could have set any variable.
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
        // The defaults only add variables, so a rule that needs one of them fails by itself.
        if is_missing && file_name == "snort_defaults.lua" {
            self.results.borrow_mut().missing_defaults = Some((line, name.into(), refusal));
            return Ok(MultiValue::new());
        }
        Err(self.stop(line.source.diagnose(refusal.fault(line.text(), name))))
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
            if let Some(text) = text.or(alias.map(|other| format!("$({other})"))) {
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
