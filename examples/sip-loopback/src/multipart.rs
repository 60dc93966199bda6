//! multipart/mixed, with a minimal mcptt-info part (TS 24.379, annex F.1) beside the body.

use anyhow::{Context, Result};
use mcptt_codec::UserId;
use mcptt_codec::procedure::MCPTT_INFO_MEDIA_TYPE;
use quick_xml::escape::escape;
use rsipstack::sip::Request;
use rvoip_sip_core::builder::multipart::{MultipartBuilder, MultipartPartBuilder};
use rvoip_sip_core::parser::multipart::parse_multipart;
use rvoip_sip_core::types::multipart::{MimePart, MultipartBody};

use crate::sip::{Field, header};

const INFO_NAMESPACE: &str = "urn:3gpp:ns:mcpttInfo:1.0";

/// What the mcptt-info part says.
pub struct Info {
    /// `mcptt-request-uri`. A real server also authenticates the sender.
    pub user: UserId,
    pub request_type: Option<String>,
}

impl Info {
    pub fn about(user: &UserId) -> Self {
        Self { user: user.clone(), request_type: None }
    }

    fn to_xml(&self) -> String {
        let request_type: String = (self.request_type.iter())
            .map(|text| format!("<anyExt><request-type>{}</request-type></anyExt>", escape(text)))
            .collect();
        format!(
            "<mcpttinfo xmlns=\"{INFO_NAMESPACE}\"><mcptt-Params>\
             <mcptt-request-uri type=\"Normal\"><mcpttURI>{}</mcpttURI></mcptt-request-uri>\
             {request_type}</mcptt-Params></mcpttinfo>",
            escape(self.user.as_str())
        )
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let document = roxmltree::Document::parse(str::from_utf8(bytes)?)?;
        let text = |name: &str| {
            document.descendants().find(|node| node.has_tag_name((INFO_NAMESPACE, name)))?.text()
        };
        Ok(Self {
            user: text("mcpttURI").context("mcptt-info names no user")?.parse()?,
            request_type: text("request-type").map(str::to_owned),
        })
    }
}

/// The Content-Type header and the content, given the media type and XML of any second part.
pub fn pack(info: &Info, body: Option<(&str, String)>) -> (Field, String) {
    // A sender who could guess the boundary could put it in an identifier.
    let mut builder = MultipartBuilder::mixed().boundary(rsipstack::transaction::random_text(24));
    for (media_type, xml) in [(MCPTT_INFO_MEDIA_TYPE, info.to_xml())].into_iter().chain(body) {
        builder = builder
            .add_part(MultipartPartBuilder::new().content_type(media_type).body(xml).build());
    }
    (("Content-Type", builder.content_type()), builder.body())
}

pub struct Parts(MultipartBody);

impl Parts {
    pub fn of(request: &Request) -> Result<Self> {
        let content_type = header(&request.headers, "Content-Type").unwrap_or_default();
        let (_, boundary) =
            content_type.split_once("boundary=").context("the body is not multipart")?;
        Ok(Self(parse_multipart(&request.body, boundary.trim_matches('"'))?))
    }

    pub fn info(&self) -> Result<Info> {
        Info::parse(self.get(MCPTT_INFO_MEDIA_TYPE)?)
    }

    pub fn get(&self, media_type: &str) -> Result<&[u8]> {
        let has_type = |part: &&MimePart| {
            part.content_type().is_some_and(|found| found.eq_ignore_ascii_case(media_type))
        };
        Ok(&self
            .0
            .parts
            .iter()
            .find(has_type)
            .with_context(|| format!("no {media_type} part"))?
            .raw_content)
    }
}
