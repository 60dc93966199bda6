//! The rules for an info part. No message quotes a value, since any of them may be a token.

use super::catalogue::Rule;
use super::near::is_near;
use super::path::Path;
use super::report::Report;
use super::violation::Violations;
use crate::diagnostic::Quoted;
use crate::format::info::RequestType;
use crate::format::info::model::Info;
use crate::format::info::names::{ANY_EXT, MULTIPLE_DEVICES, Names, REQ_TYPE, REQUEST_TYPE};
use crate::xml::{Element, trim};

impl Info {
    /// Checks that each typed parameter stands once, with a value. What else it needs depends on its request.
    #[must_use]
    pub fn validate(&self) -> Violations {
        if [&self.parameters, &self.any_ext, &self.extensions].iter().all(|kept| kept.is_unset()) {
            return Violations::default();
        }
        let names = Names::of(self.service);
        let mut report = Report::default();
        let root = Path::root(names.root.local);
        let parameters = root.child(names.parameters);
        let typed = [
            names.access_token,
            names.request_uri,
            names.calling_user,
            names.client,
            MULTIPLE_DEVICES,
        ];
        let mut counts = typed.map(|name| usize::from(self.typed().any(|(set, _)| set == name)));
        for (parent, kept) in [
            (parameters, &self.parameters),
            (parameters.child(ANY_EXT), &self.any_ext),
            (root, &self.extensions),
        ] {
            let is_own =
                |kept: &&Element| ["", names.root.namespace.uri].contains(&kept.namespace());
            for element in kept.elements().iter().filter(is_own) {
                let (name, rule) = (element.name(), Rule::InfoParameters);
                let again =
                    format_args!("`{name}` stands again, with other content; expected it once");
                if let Some(at) = typed.iter().position(|&typed| typed == name) {
                    let path = parent.item(names.name(typed[at]), counts[at]);
                    if counts[at] > 0 {
                        report.add(rule, path, again);
                    } else {
                        let message = format_args!(
                            "`{name}` is not read; expected one value, in `{}`",
                            names.parameters
                        );
                        report.add(rule.error_if(name == names.request_uri), path, message);
                    }
                    counts[at] += 1;
                } else if name == names.parameters
                    || (name == ANY_EXT && parent.name == names.parameters)
                {
                    let name = if name == ANY_EXT { ANY_EXT } else { names.parameters };
                    report.add(rule, parent.item(names.name(name), 1), again);
                } else if is_request_type(element) {
                    if self.request_type.is_some() && value_of(element).is_some() {
                        report.add(rule, parent, again);
                    }
                } else if let Some(meant) = typed
                    .iter()
                    .chain(&[names.parameters, REQUEST_TYPE, REQ_TYPE, ANY_EXT])
                    .find(|&&meant| name != meant && is_near(name, meant))
                {
                    let message = format_args!("{} is not read; expected `{meant}`", Quoted(name));
                    report.add(rule.warning(), parent.kept(name, &|| 0), message);
                }
            }
        }
        report.0
    }

    /// Whether it has a request type that was not understood.
    pub(crate) fn has_other_request_type(&self) -> bool {
        let kept = [&self.parameters, &self.any_ext, &self.extensions];
        self.request_type.is_none()
            && kept.iter().flat_map(|kept| kept.elements()).any(is_request_type)
    }
}

fn is_request_type(element: &Element) -> bool {
    [REQUEST_TYPE, REQ_TYPE].contains(&element.name())
}

fn value_of(element: &Element) -> Option<RequestType> {
    trim(&element.elements().next().unwrap_or(element).text()).to_ascii_lowercase().parse().ok()
}
