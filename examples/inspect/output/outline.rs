//! An outline of what a document holds.

use std::fmt::Display;
use std::io::{self, Write};

use mcptt_codec::extension::Extensions;
use mcptt_codec::info::Parameter;
use mcptt_codec::presence::{Note, Status, Tuple};
use mcptt_codec::settings::{Entity, Setting};
use mcptt_codec::{
    ExaminedBody, Filter, Info, Leaf, PartDocument, PocSettings, Presence, Selector,
};

use super::terminal;

/// A label, and its value if it has one. The first of a line stands without its label.
type Field = (&'static str, Option<String>);

fn field(label: &'static str, value: Option<impl Display>) -> Field {
    (label, value.map(|value| value.to_string()))
}

struct Outline<'a> {
    out: &'a mut dyn Write,
}

/// The line above the outline of a bare body.
pub fn title(body: &ExaminedBody) -> String {
    let service = body.service.map(|service| format!(" ({service})")).unwrap_or_default();
    match (&body.document, body.kind) {
        (_, Some(kind)) => format!("{kind}{service}"),
        (PartDocument::Info(_), _) => format!("info part{service}"),
        (PartDocument::Filter(_), _) => format!("filter{service}"),
        _ if service.is_empty() => "plain PIDF".to_owned(),
        _ => format!("PIDF{service} of no clear kind; name one with --as"),
    }
}

pub fn print(out: &mut impl Write, document: &PartDocument) -> io::Result<()> {
    match document {
        PartDocument::Presence(presence) => Outline { out }.presence(presence),
        PartDocument::Settings(settings) => Outline { out }.settings(settings),
        PartDocument::Info(info) => Outline { out }.info(info),
        PartDocument::Filter(filter) => Outline { out }.filter(filter),
        _ => Ok(()),
    }
}

impl Outline<'_> {
    /// Prints an element, then what it keeps without understanding it.
    fn element(
        &mut self,
        depth: usize,
        name: &str,
        fields: &[Field],
        kept: &Extensions,
    ) -> io::Result<()> {
        let indent = "  ".repeat(depth);
        write!(self.out, "{indent}{name}")?;
        for (label, value) in fields {
            match (label, value) {
                (&"", Some(value)) => write!(self.out, " {}", terminal::plain(value))?,
                (_, Some(value)) => write!(self.out, "  {label}={}", terminal::plain(value))?,
                (_, None) => {}
            }
        }
        writeln!(self.out)?;
        let mut line =
            |text: String| writeln!(self.out, "{indent}  (kept) {}", terminal::plain(&text));
        for attribute in kept.attributes() {
            line(format!("{}=\"{}\"", attribute.name(), attribute.value()))?;
        }
        for element in kept.elements() {
            line(format!("<{}> {}", element.name(), element.namespace()))?;
        }
        if kept.text().is_empty() {
            Ok(())
        } else {
            line(format!("text \"{}\"", kept.text().trim()))
        }
    }

    fn leaf(
        &mut self,
        depth: usize,
        name: &str,
        leaf: Option<&Leaf<impl Display>>,
    ) -> io::Result<()> {
        leaf.map_or(Ok(()), |leaf| {
            self.element(depth, name, &[field("", Some(&leaf.value))], &leaf.extensions)
        })
    }

    /// What is kept shows only by name, since it may be a misspelt token.
    fn info(&mut self, info: &Info) -> io::Result<()> {
        fn shown<T>(parameter: &Option<Parameter<T>>, show: fn(&T) -> String) -> Option<String> {
            parameter
                .as_ref()
                .map(|parameter| parameter.value().map_or("(encrypted)".to_owned(), show))
        }
        let fields = [
            ("access token", shown(&info.access_token, |_| "(masked)".to_owned())),
            ("request URI", shown(&info.request_uri, ToString::to_string)),
            ("calling user", shown(&info.calling_user, ToString::to_string)),
            ("client", shown(&info.client, ToString::to_string)),
            ("request type", shown(&info.request_type, ToString::to_string)),
            ("multiple devices", shown(&info.multiple_devices, ToString::to_string)),
        ];
        writeln!(self.out, "  {}info", info.service)?;
        for (name, value) in fields.into_iter().filter(|(_, value)| value.is_some()) {
            self.element(2, name, &[("", value)], &Extensions::new())?;
        }
        let mut kept = [&info.parameters, &info.any_ext, &info.extensions]
            .into_iter()
            .flat_map(Extensions::elements);
        kept.try_for_each(|element| writeln!(self.out, "    (kept) <{}>", element.name()))
    }

    fn filter(&mut self, filter: &Filter) -> io::Result<()> {
        writeln!(self.out, "  filter-set")?;
        filter.selectors().iter().try_for_each(|selector| {
            let selected = match selector {
                Selector::Tuple(id) => format!("the tuple {id}"),
                item => format!("{item:?}"),
            };
            self.element(2, "include", &[field("", Some(selected))], &Extensions::new())
        })
    }

    fn presence(&mut self, presence: &Presence) -> io::Result<()> {
        self.element(1, "presence", &[field("", presence.entity.as_ref())], &presence.extensions)?;
        presence.tuples.iter().try_for_each(|tuple| self.tuple(tuple))?;
        self.notes(2, &presence.notes)?;
        self.leaf(2, "p-id", presence.publish_id.as_ref())?;
        if let Some(status) = &presence.group_status {
            let fields =
                [field("", Some(&status.state)), field("ModifiedBy", status.modified_by.as_ref())];
            self.element(2, "groupStatus", &fields, &status.extensions)?;
        }
        if let Some(data) = &presence.additional_data {
            let fields = [
                field("groupBroadcastAlias", data.broadcast_alias.as_ref()),
                field("groupRegroupAlias", data.regroup_alias.as_ref()),
                field("groupCallOngoing", data.call_ongoing),
            ];
            self.element(2, "additionalData", &fields, &data.extensions)?;
        }
        self.leaf(2, "p-id-fa", presence.alias_publish_id.as_ref())
    }

    fn tuple(&mut self, tuple: &Tuple) -> io::Result<()> {
        self.element(2, "tuple", &[field("", tuple.id.as_ref())], &tuple.extensions)?;
        tuple.status.iter().try_for_each(|status| self.status(status))?;
        if let Some(contact) = &tuple.contact {
            let fields = [field("", contact.uri.as_ref()), field("priority", contact.priority)];
            self.element(3, "contact", &fields, &contact.extensions)?;
        }
        self.notes(3, &tuple.notes)?;
        tuple.timestamp.iter().try_for_each(|date| {
            let fields = [field("", Some(format!("{:?}", date.value)))];
            self.element(3, "timestamp", &fields, &date.extensions)
        })
    }

    fn status(&mut self, status: &Status) -> io::Result<()> {
        let expires = |date: Option<_>| field("expires", date.map(|date| format!("{date:?}")));
        self.element(3, "status", &[], &status.extensions)?;
        self.leaf(4, "basic", status.basic.as_ref())?;
        for entry in &status.affiliations {
            let (group, client) =
                (field("group", entry.group.as_ref()), field("client", entry.client.as_ref()));
            let fields =
                [group, client, field("status", entry.status.as_ref()), expires(entry.expires)];
            self.element(4, "affiliation", &fields, &entry.extensions)?;
        }
        for entry in &status.affiliation_aliases {
            let fields = [field("", entry.id.as_ref()), expires(entry.expires)];
            self.element(4, "functionalAlias", &fields, &entry.extensions)?;
        }
        for entry in &status.functional_aliases {
            let (id, user) = (field("", entry.id.as_ref()), field("user", entry.user.as_ref()));
            let fields = [id, user, field("status", entry.status.as_ref()), expires(entry.expires)];
            self.element(4, "functionalAlias", &fields, &entry.extensions)?;
        }
        self.leaf(4, "take-over", status.take_over.as_ref())
    }

    fn notes(&mut self, depth: usize, notes: &[Note]) -> io::Result<()> {
        notes.iter().try_for_each(|note| {
            let fields = [
                field("", Some(format!("\"{}\"", note.text))),
                field("lang", note.language.as_ref()),
            ];
            self.element(depth, "note", &fields, &note.extensions)
        })
    }

    fn settings(&mut self, settings: &PocSettings) -> io::Result<()> {
        self.element(1, "poc-settings", &[], &settings.extensions)?;
        settings.entities.iter().try_for_each(|entity| self.entity(entity))
    }

    fn entity(&mut self, entity: &Entity) -> io::Result<()> {
        self.element(2, "entity", &[field("", entity.id.as_ref())], &entity.extensions)?;
        self.setting("incoming-session-barring", entity.session_barring.as_ref())?;
        self.setting("answer-mode", entity.answer_mode.as_ref())?;
        self.setting("incoming-personal-alert-barring", entity.alert_barring.as_ref())?;
        self.setting("simultaneous-sessions-support", entity.simultaneous_sessions.as_ref())?;
        if let Some(profile) = &entity.profile_index {
            let fields =
                [field("", Some(profile.index)), field("namespace", Some(profile.namespace))];
            self.element(3, "selected-user-profile-index", &fields, &profile.extensions)?;
        }
        self.leaf(3, "multiplex-support", entity.multiplex_support.as_ref())
    }

    fn setting(
        &mut self,
        name: &str,
        setting: Option<&Setting<impl Copy + Display>>,
    ) -> io::Result<()> {
        setting.map_or(Ok(()), |setting| {
            self.element(3, name, &[field("", setting.value())], &setting.extensions)
        })
    }
}
