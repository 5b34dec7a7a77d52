//! ABI v1: one function, which takes a message and a way to call back, and returns a message.
//!
//! The `#[repr]` types here are frozen. A host with one more field would refuse every older
//! plugin, so whatever is new travels in the JSON.
#![allow(unsafe_code, missing_docs)]

use crate::scene::{Packed, Values};
use crate::{Error, Result, Scene};
use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RString, RVec};
use abi_stable::{StableAbi, declare_root_module_statics};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use abi_stable::library::{
    __call_root_module_loader as load_root_module, CheckTypeLayout, LibHeader, RootModuleResult,
};
pub use abi_stable::prefix_type::PrefixTypeTrait;

/// The exported symbol is this, followed by the name of the library's crate.
pub const SYMBOL_PREFIX: &str = "cellwright_v1_";

#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = PluginRef)))]
pub struct Plugin {
    #[sabi(last_prefix_field)]
    pub call: extern "C" fn(Message, Caller<'_>) -> Message,
}

impl RootModule for PluginRef {
    declare_root_module_statics! {PluginRef}
    const BASE_NAME: &'static str = "cellwright";
    const NAME: &'static str = "cellwright";
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.0.0");
}

#[repr(C)]
#[derive(StableAbi)]
pub struct Message {
    json: RString,
    buffers: RVec<Buffer>,
    /// Whether the sender allocates from the system's heap.
    system_heap: bool,
}

#[repr(C)]
#[derive(StableAbi)]
struct Buffer {
    name: RString,
    numbers: Numbers,
}

#[repr(u8)]
#[derive(StableAbi)]
enum Numbers {
    I8(RVec<i8>),
    U8(RVec<u8>),
    I16(RVec<i16>),
    U16(RVec<u16>),
    I32(RVec<i32>),
    U32(RVec<u32>),
    I64(RVec<i64>),
    U64(RVec<u64>),
    F32(RVec<f32>),
    F64(RVec<f64>),
}

/// The host's side of a call. It is valid during that call, on that thread.
#[repr(C)]
#[derive(StableAbi)]
pub struct Caller<'a> {
    state: *const u8,
    answer: unsafe extern "C" fn(*const u8, Message) -> Message,
    borrow: PhantomData<&'a ()>,
}

/// A message as ordinary Rust values.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Parcel {
    body: Value,
    scene: Value,
    error: Option<Error>,
    #[serde(skip)]
    pub buffers: Vec<(String, Values)>,
}

impl Parcel {
    pub fn new(body: impl Serialize) -> Result<Self> {
        Ok(Self { body: serde_json::to_value(body)?, ..Self::default() })
    }

    pub fn with_scene(self, scene: Scene) -> Result<Self> {
        let Packed { outline, columns } = scene.pack()?;
        Ok(Self { scene: outline, buffers: columns, ..self })
    }

    pub fn with_bytes(mut self, name: &str, bytes: Vec<u8>) -> Self {
        self.buffers.push((name.into(), bytes.into()));
        self
    }

    pub fn body<T: DeserializeOwned>(&self) -> Result<T> {
        Ok(T::deserialize(&self.body)?)
    }

    pub fn into_scene(self) -> Result<Scene> {
        Packed { outline: self.scene, columns: self.buffers }.unpack()
    }

    /// The buffers that hold bytes, with their names.
    pub fn into_files(self) -> impl Iterator<Item = (String, Vec<u8>)> {
        self.buffers.into_iter().filter_map(|(name, values)| match values {
            Values::U8(bytes) => Some((name, bytes)),
            _ => None,
        })
    }
}

const SYSTEM_HEAP: bool = cfg!(feature = "system-allocator");

macro_rules! convert {
    ($value:expr, $from:ident => $to:ident, $convert:expr) => {
        convert!($value, $from, $to, $convert, I8 U8 I16 U16 I32 U32 I64 U64 F32 F64)
    };
    ($value:expr, $from:ident, $to:ident, $convert:expr, $($tag:ident)*) => {
        match $value { $($from::$tag(numbers) => $to::$tag($convert(numbers)),)* }
    };
}

impl Message {
    pub fn seal(parcel: Result<Parcel>) -> Self {
        let parcel = parcel.unwrap_or_else(|e| Parcel { error: Some(e), ..Parcel::default() });
        let json = serde_json::to_string(&parcel).unwrap_or_default().into();
        let buffer = |(name, values): (String, Values)| Buffer {
            name: name.into(),
            numbers: convert!(values, Values => Numbers, RVec::from),
        };
        Self {
            json,
            buffers: parcel.buffers.into_iter().map(buffer).collect(),
            system_heap: SYSTEM_HEAP,
        }
    }

    pub fn open(self) -> Result<Parcel> {
        let mut parcel: Parcel = serde_json::from_str(&self.json)?;
        let same_heap = SYSTEM_HEAP && self.system_heap;
        for Buffer { name, numbers } in self.buffers {
            let values = convert!(numbers, Numbers => Values, |numbers| adopt(numbers, same_heap));
            parcel.buffers.push((name.into(), values));
        }
        parcel.error.take().map_or(Ok(parcel), Err)
    }
}

/// `RVec::into_vec` copies whatever another library allocated, as it cannot know that library's heap.
fn adopt<T>(numbers: RVec<T>, same_heap: bool) -> Vec<T> {
    if !same_heap {
        return numbers.into_vec();
    }
    let mut numbers = ManuallyDrop::new(numbers);
    // SAFETY: an `RVec` holds the parts of a `Vec`, both sides' global allocator is the system's,
    // and the `RVec` is never used or dropped again.
    unsafe { Vec::from_raw_parts(numbers.as_mut_ptr(), numbers.len(), numbers.capacity()) }
}

pub type Answer<'a> = &'a dyn Fn(Parcel) -> Result<Parcel>;

impl PluginRef {
    /// Sends a request to the plugin; `answer` takes the plugin's own requests meanwhile.
    pub fn request(self, request: Parcel, answer: Answer<'_>) -> Result<Parcel> {
        unsafe extern "C" fn forward(state: *const u8, message: Message) -> Message {
            // SAFETY: `state` is the address of `answer` below, which outlives the `Caller`.
            let answer = unsafe { *state.cast::<Answer<'_>>() };
            Message::seal(guarded("the host", || answer(message.open()?)))
        }
        let state = std::ptr::from_ref(&answer).cast();
        let caller = Caller { state, answer: forward, borrow: PhantomData };
        self.call()(Message::seal(Ok(request)), caller).open()
    }
}

impl Caller<'_> {
    pub(super) fn request(&self, request: Parcel) -> Result<Parcel> {
        // SAFETY: the host made `state` for this function, and the lifetime keeps it alive.
        unsafe { (self.answer)(self.state, Message::seal(Ok(request))) }.open()
    }
}

/// Runs `work`, and turns a panic into an error: one must never unwind into another library.
pub fn guarded<T>(who: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::new(format!("{who} panicked: {text}"))
            .hint(format!("this is a bug in {who}; set RUST_BACKTRACE=1 to see where")))
    })
}

/// Keeps Rust's own panic message off the terminal, unless a backtrace is asked for.
pub fn silence_panics() {
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|value| value == "0") {
        std::panic::set_hook(Box::new(|_| {}));
    }
}
