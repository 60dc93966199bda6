//! The form in which serde stores a `Config` on its own.

use serde::Deserialize;

use crate::macros::serialize_fields;
use crate::state::Config;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredConfig {
    timer_f_millis: u32,
    first_retry_millis: u32,
    longest_retry_millis: u32,
    check_interval_millis: u32,
    expires: u32,
    /// Version 2 has it. Only `give_up_millis` decides, so all that versions 1 and 2 stored keeps trying.
    #[serde(default)]
    keeps_trying: bool,
    #[serde(default)]
    give_up_millis: Option<u32>,
}

serialize_fields!(
    StoredConfig: timer_f_millis, first_retry_millis, longest_retry_millis, check_interval_millis,
    expires, [keeps_trying], [give_up_millis]
);

impl From<Config> for StoredConfig {
    fn from(config: Config) -> Self {
        let Config {
            timer_f_millis,
            first_retry_millis,
            longest_retry_millis,
            check_interval_millis,
            expires,
            give_up_millis,
        } = config;
        let keeps_trying = give_up_millis.is_none();
        Self {
            timer_f_millis,
            first_retry_millis,
            longest_retry_millis,
            check_interval_millis,
            expires,
            keeps_trying,
            give_up_millis,
        }
    }
}

impl From<StoredConfig> for Config {
    fn from(stored: StoredConfig) -> Self {
        let StoredConfig {
            timer_f_millis,
            first_retry_millis,
            longest_retry_millis,
            check_interval_millis,
            expires,
            give_up_millis,
            ..
        } = stored;
        Self {
            timer_f_millis,
            first_retry_millis,
            longest_retry_millis,
            check_interval_millis,
            expires,
            give_up_millis,
        }
    }
}
