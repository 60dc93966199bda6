//! The rules for an info part. No message quotes a value, since any of them may be a token.

use super::near::is_near;
use super::path::Path;
use super::report::Report;
use super::violation::Violations;
use crate::diagnostic::{Quoted, Rule};
use crate::format::info::model::Info;
use crate::format::info::names::{ANY_EXT, MULTIPLE_DEVICES, Names, REQ_TYPE, REQUEST_TYPE};
use crate::format::info::{is_request_type, request_type_in};
use crate::xml::{Element, Extensions};

const RULE: Rule = Rule::InfoParameters;

/// The one name in the published schemas (F.1.2) that is as close to another as a typo is.
const RESP_TYPE: &str = "resp-type";

struct Checker<'a> {
    report: Report,
    info: &'a Info,
    names: &'static Names,
    /// Each typed parameter, with how often it has been met.
    typed: [(&'static str, usize); 5],
}

impl Info {
    /// Checks that each typed parameter stands once, with a value. What else it needs depends on its request.
    ///
    /// One that is there and was not read is a warning here, and an error in a request.
    #[must_use]
    pub fn validate(&self) -> Violations {
        if self.kept().iter().all(|kept| kept.is_unset()) {
            return Violations::default();
        }
        let names = Names::of(self.service);
        let typed = [
            names.access_token,
            names.request_uri,
            names.calling_user,
            names.client,
            MULTIPLE_DEVICES,
        ]
        .map(|name| (name, usize::from(self.typed().any(|(set, _)| set == name))));
        let mut checker = Checker { report: Report::default(), info: self, names, typed };
        let root = Path::root(names.root.local);
        let parameters = root.child(names.parameters);
        for (path, kept) in [parameters, parameters.child(ANY_EXT), root].iter().zip(self.kept()) {
            checker.search(path, kept.text(), kept.elements().iter());
        }
        checker.report.violations
    }

    fn kept(&self) -> [&Extensions; 3] {
        [&self.parameters, &self.any_ext, &self.extensions]
    }

    /// Whether it has a request type that was not understood.
    pub(crate) fn has_unknown_request_type(&self) -> bool {
        fn holds_one(element: &Element) -> bool {
            is_request_type(element)
                || (has_info_namespace(element) && element.elements().any(holds_one))
        }
        self.request_type.is_none()
            && self.kept().iter().flat_map(|kept| kept.elements()).any(holds_one)
    }
}

/// Whether it is in no namespace, in an info part's, or in a misspelling of one.
fn has_info_namespace(element: &Element) -> bool {
    let namespace = element.namespace();
    namespace.is_empty()
        || Names::ALL.iter().any(|names| is_near(namespace, names.root.namespace.uri))
}

impl Checker<'_> {
    /// Looks for parameters in what an element has kept. Elements of other namespaces are not entered.
    fn search<'e>(
        &mut self,
        parent: &Path<'_>,
        text: &str,
        elements: impl Iterator<Item = &'e Element>,
    ) {
        let mut names = self.typed.iter().map(|&(name, _)| name).chain([REQUEST_TYPE, REQ_TYPE]);
        if let Some(name) = names.find(|name| text.contains(name)) {
            let message = format_args!(
                "text that names `{name}` is not read; expected that element, with its `<` unescaped"
            );
            self.report.add(RULE.unread(), *parent, message);
        }
        for element in elements.filter(|kept| has_info_namespace(kept)) {
            self.element(parent, element);
        }
    }

    fn element(&mut self, parent: &Path<'_>, element: &Element) {
        let (name, names, report) = (element.name(), self.names, &mut self.report);
        let path = parent.kept(name, &|| 0);
        let again = format_args!("`{name}` stands again, with other content; expected it once");
        let unread =
            format_args!("`{name}` is not read; expected one value, in `{}`", names.parameters);
        let mut known = self.typed.map(|(name, _)| name).into_iter().chain([
            names.parameters,
            REQUEST_TYPE,
            REQ_TYPE,
            ANY_EXT,
        ]);
        if let Some((name, count)) = self.typed.iter_mut().find(|(typed, _)| *typed == name) {
            let path = parent.item(names.name(name), *count);
            match *count {
                // Without its request URI, an info part serves no procedure.
                0 if *name == names.request_uri => report.add(RULE, path, unread),
                0 => report.add(RULE.unread(), path, unread),
                _ => report.add(RULE, path, again),
            }
            *count += 1;
        } else if name == names.parameters || (name == ANY_EXT && parent.name == names.parameters) {
            let name = if name == ANY_EXT { ANY_EXT } else { names.parameters };
            report.add(RULE, parent.item(names.name(name), 1), again);
        } else if is_request_type(element) {
            // Calls use these elements too, with values of their own.
            match (request_type_in(element), &self.info.request_type) {
                (None, _) => {}
                (Some(_), None) => report.add(RULE.unread(), path, unread),
                (Some(_), Some(_)) => report.add(RULE, *parent, again),
            }
        } else if name != RESP_TYPE
            && let Some(meant) = known.find(|&meant| name != meant && is_near(name, meant))
        {
            report.add(
                RULE.unread(),
                path,
                format_args!("{} is not read; expected `{meant}`", Quoted(name)),
            );
        } else {
            self.search(&path, "", element.elements());
        }
    }
}
