//! The types that a host declares: how they are made, written down, and held against data.

mod conform;
mod description;
mod inputs;
mod json_text;
mod of_value;
mod read_schema;
mod scalars;
mod write_schema;

use ellone_checker::{Form, FormId, Kinds, Others, Property, Schema};
use ellone_diagnostics::Source;

pub(super) use conform::{Direction, conform};
pub use inputs::InputPlan;
pub(super) use of_value::type_of_value;

use super::{Error, HostType};

/// The type of an input or a result, for [`Engine::declare_input`] and [`Engine::declare_result`].
///
/// ```
/// use ellone::{Engine, Type};
///
/// let customer = Type::record([
///     ("tier", Type::one_of(["Basic", "Gold"])),
///     ("coupon", Type::string().optional()),
/// ]);
/// let mut engine = Engine::new();
/// engine.declare_input("customer", customer).declare_result(Type::bool());
/// assert!(engine.compile(r#"customer.tier == "Gold""#).is_ok());
/// assert!(engine.compile(r#"customer.tier == "gold""#).is_err());
/// ```
///
/// [`Engine::declare_input`]: super::Engine::declare_input
/// [`Engine::declare_result`]: super::Engine::declare_result
#[derive(Clone, Debug)]
pub struct Type(pub(crate) Schema);

impl Type {
    /// Anything. Nothing that a script does with it is reported.
    pub fn any() -> Type {
        Type::plain(Kinds::ANY)
    }

    /// `true` or `false`.
    pub fn bool() -> Type {
        Type::plain(Kinds::BOOL)
    }

    /// An int of any size.
    pub fn int() -> Type {
        Type::plain(Kinds::INT)
    }

    /// An int, a fraction or a float.
    pub fn number() -> Type {
        Type::plain(Kinds::NUMBER)
    }

    /// An exact number, which the data may hold as a string such as `"9.50"`.
    pub fn decimal() -> Type {
        Type(Schema::of(Form::Decimal))
    }

    /// Any string.
    pub fn string() -> Type {
        Type::plain(Kinds::STRING)
    }

    /// A date, which the data may hold as a string such as `"2024-12-25"`.
    #[cfg(feature = "dates")]
    pub fn date() -> Type {
        Type::plain(Kinds::DATE)
    }

    /// An instant, which the data may hold as a string such as `"2024-12-25T10:00:00Z"`.
    #[cfg(feature = "dates")]
    pub fn instant() -> Type {
        Type::plain(Kinds::INSTANT)
    }

    /// One of these strings.
    pub fn one_of(strings: impl IntoIterator<Item = impl AsRef<str>>) -> Type {
        Type(Schema::of(Form::Choice(
            strings.into_iter().map(|text| text.as_ref().into()).collect(),
        )))
    }

    /// A list of such items.
    pub fn list(item: Type) -> Type {
        Type(Schema::combining([&item.0], |parts| Form::List(parts[0], false)))
    }

    /// A map from any strings to such values.
    pub fn map(value: Type) -> Type {
        Type::map_by(Kinds::STRING, value)
    }

    /// A map with these keys. One whose type allows `nil` may be absent, and then arrives as `nil`.
    /// A script does not see any other key that the data has.
    pub fn record(fields: impl IntoIterator<Item = (impl AsRef<str>, Type)>) -> Type {
        let fields: Vec<_> = fields.into_iter().collect();
        Type(Schema::combining(fields.iter().map(|(_, own)| &own.0), |parts| {
            let properties = fields.iter().zip(parts).map(|((name, own), form)| Property {
                name: name.as_ref().into(),
                form,
                is_required: !own.kinds().meets(Kinds::NIL),
            });
            Form::Record(last_of_each_name(properties.collect()), Others::Hidden)
        }))
    }

    /// Any of these. Records that differ in a field of [`one_of`](Type::one_of) are told apart by
    /// a test of that field.
    pub fn union(types: impl IntoIterator<Item = Type>) -> Type {
        let types: Vec<Type> = types.into_iter().collect();
        Type(Schema::combining(types.iter().map(|own| &own.0), |parts| Form::Union(parts.into())))
    }

    /// This, or `nil`.
    pub fn optional(self) -> Type {
        Type::union([self, Type::plain(Kinds::NIL)])
    }

    /// A value of one of the host's types.
    pub fn host<T: HostType>() -> Type {
        Type(Schema::of(Form::Object(T::NAME.into())))
    }

    /// What a JSON Schema says. A part of it that says nothing of types is [`any`](Type::any).
    pub fn from_json_schema(schema: impl Into<Source>) -> Result<Type, Error> {
        let document = json_text::Document::read(schema.into())?;
        let mut reader = read_schema::Reader::new(&document);
        let root = reader.add(&document.root)?;
        Ok(Type(Schema { forms: reader.finish()?, root }))
    }

    /// That of a Rust type, as [`Serde`](super::Serde) passes it. A schema that
    /// [`from_json_schema`](Type::from_json_schema) would refuse is the caller's mistake.
    ///
    /// # Panics
    ///
    /// If `T` implements `JsonSchema` by hand, and gives such a schema.
    #[cfg(feature = "schemars")]
    pub fn of<T: schemars::JsonSchema + ?Sized>() -> Type {
        let generator =
            schemars::generate::SchemaSettings::draft2020_12().for_serialize().into_generator();
        let text = generator.into_root_schema_for::<T>().as_value().to_string();
        Type::from_json_schema(Source::new(T::schema_name(), text))
            .unwrap_or_else(|error| panic!("{error}"))
    }

    pub(crate) fn plain(kinds: Kinds) -> Type {
        Type(Schema::of(Form::Plain(kinds)))
    }

    pub(crate) fn map_by(keys: Kinds, value: Type) -> Type {
        Type(Schema::combining([&value.0], |parts| {
            Form::Record(Box::new([]), Others::Allowed(keys, parts[0]))
        }))
    }

    pub(crate) fn tuple(items: &[Type]) -> Type {
        Type(Schema::combining(items.iter().map(|own| &own.0), |parts: Vec<FormId>| {
            Form::Tuple(parts.into())
        }))
    }

    pub(crate) fn kinds(&self) -> Kinds {
        self.0.kinds(self.0.root)
    }
}

/// A record's properties stand in the order of their names, so that they can be searched.
fn last_of_each_name(mut properties: Vec<Property>) -> Box<[Property]> {
    properties.reverse();
    properties.sort_by(|a, b| a.name.cmp(&b.name));
    properties.dedup_by(|a, b| a.name == b.name);
    properties.into()
}

fn property<'a>(properties: &'a [Property], name: &str) -> Option<&'a Property> {
    /// Up to so many, comparing lengths first is quicker than halving.
    const FEW: usize = 16;
    if properties.len() <= FEW {
        return properties.iter().find(|own| *own.name == *name);
    }
    properties.binary_search_by(|own| (*own.name).cmp(name)).ok().map(|at| &properties[at])
}
