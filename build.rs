//! Looks for libpcap and sets `cfg(libpcap)` if it is there. All use of the `pcap` crate sits
//! behind that cfg, so a machine without the library still builds and links.

use std::env;
use std::path::Path;

fn main() {
    for variable in ["NECSNIFF_NO_LIBPCAP", "LIBPCAP_LIBDIR", "LIB"] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    let declined = env::var_os("NECSNIFF_NO_LIBPCAP").is_some_and(|v| !v.is_empty() && v != "0");
    if !declined && link_libpcap() {
        println!("cargo::rustc-cfg=libpcap");
    }
}

fn link_libpcap() -> bool {
    match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => link_npcap(),
        Ok("linux") => {
            env::var_os("LIBPCAP_LIBDIR").is_some()
                || pkg_config::Config::new().cargo_metadata(false).probe("libpcap").is_ok()
        }
        // macOS and the BSDs ship it.
        _ => true,
    }
}

/// Delay-loads `wpcap.dll`, so that everything but `live` starts on a PC without Npcap.
fn link_npcap() -> bool {
    let found = ["LIBPCAP_LIBDIR", "LIB"].into_iter().filter_map(env::var_os).any(|folders| {
        env::split_paths(&folders).any(|folder| Path::new(&folder).join("wpcap.lib").exists())
    });
    if found && env::var("CARGO_CFG_TARGET_ENV").as_deref() == Ok("msvc") {
        println!("cargo::rustc-link-arg=/DELAYLOAD:wpcap.dll");
        println!("cargo::rustc-link-lib=delayimp");
    }
    found
}
