//! Plug-ins in every language, guests that only know files, and files that are no plug-in at all.

mod building;
mod c_helper;
mod commands;
mod conformance;
mod java;
mod kit;
mod loading;
mod managed;
mod samples;
