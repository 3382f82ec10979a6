//! A game whose plugins hold the game's own creatures, and are called back when something happens.

use std::cell::Cell;
use std::collections::BTreeMap;

use ellone::{Callback, Caller, Engine, Error, HostType, Object, Source};

struct Creature {
    name: String,
    health: Cell<u32>,
}

impl HostType for Creature {
    const NAME: &'static str = "Creature";

    fn show(&self) -> String {
        format!("{} ({})", self.name, self.health.get())
    }

    fn heap_size(&self) -> usize {
        self.name.capacity()
    }
}

/// What the plugin's calls change.
#[derive(Default)]
struct World {
    creatures: Vec<Object<Creature>>,
    handlers: BTreeMap<String, Vec<Callback>>,
}

const PLUGIN: &str = r#"
let healer = spawn("Healer")
let hits = 0
spawn("Knight", 30)

on("hit", fn(victim, damage) {
    hits += 1
    print(f"hit {hits}: {victim.name} takes {damage}")
    if victim != healer and victim.health < 15 { victim.heal(10) }
})
on("dusk", fn() = print(healer.helth))
"#;

fn world<'a>(caller: &'a mut Caller) -> &'a mut World {
    caller.data_mut().expect("each session is given a world")
}

fn main() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine
        .field("name", |creature: &Creature| creature.name.clone())
        .field("health", |creature: &Creature| creature.health.get())
        .method("heal", |creature: &Creature, points: u32| {
            creature.health.update(|health| health.saturating_add(points))
        })
        .register("spawn", |caller: &mut Caller, name: String, health: Option<u32>| {
            let creature = Object::new(Creature { name, health: health.unwrap_or(10).into() });
            world(caller).creatures.push(creature.clone());
            creature
        })
        .register("on", |caller: &mut Caller, event: String, handler: Callback| {
            world(caller).handlers.entry(event).or_default().push(handler)
        });

    let mut plugin = engine.session();
    plugin.set_data(World::default());
    plugin.eval::<()>(Source::new("plugin.ell", PLUGIN))?;

    let world: &mut World = plugin.data_mut().expect("it has just been given");
    let (knight, handlers) = (world.creatures[1].clone(), world.handlers.clone());
    for damage in [12, 9] {
        knight.health.update(|health| health.saturating_sub(damage));
        for handler in &handlers["hit"] {
            plugin.call_value::<()>(handler, (&knight, damage))?;
        }
        println!("{knight}");
    }
    for handler in &handlers["dusk"] {
        if let Err(error) = plugin.call_value::<()>(handler, ()) {
            println!("{error}; {}", error.diagnostics()[0].notes.join("; "));
        }
    }
    Ok(())
}
