//! Splitting a problem into parts that share no element. Their optima add up.

use crate::Sets;

/// A connected part, with its elements numbered from 0 in their original order.
pub struct Component {
    pub sets: Sets,
    /// The original number of each element.
    pub elements: Vec<u32>,
    /// The original number of each set.
    pub origins: Vec<u32>,
}

/// The components, by their least element. No set may be empty.
pub fn components(sets: &Sets) -> Vec<Component> {
    let mut parents: Vec<u32> = (0..sets.universe() as u32).collect();
    let mut is_used = vec![false; parents.len()];
    for set in sets.iter() {
        for &element in set {
            is_used[element as usize] = true;
            let (a, b) = (root(&mut parents, set[0]), root(&mut parents, element));
            parents[a.max(b) as usize] = a.min(b);
        }
    }
    let mut found: Vec<Component> = Vec::new();
    // Each element's component and its number there.
    let mut places = vec![(0, 0); parents.len()];
    for element in (0..parents.len() as u32).filter(|&element| is_used[element as usize]) {
        let root = root(&mut parents, element);
        let component = if root == element { found.len() } else { places[root as usize].0 as usize };
        if component == found.len() {
            found.push(Component { sets: Sets::default(), elements: Vec::new(), origins: Vec::new() });
        }
        places[element as usize] = (component as u32, found[component].elements.len() as u32);
        found[component].elements.push(element);
    }
    for (number, set) in (0..).zip(sets.iter()) {
        let component = places[set[0] as usize].0 as usize;
        found[component].origins.push(number);
        found[component].sets.push(set.iter().map(|&element| places[element as usize].1));
    }
    found
}

fn root(parents: &mut [u32], mut element: u32) -> u32 {
    while parents[element as usize] != element {
        parents[element as usize] = parents[parents[element as usize] as usize];
        element = parents[element as usize];
    }
    element
}
