//! The scheduler on workers that only count.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use repsat_base::{Cutoff, Stop, resources};
use repsat_scheduler::{
    Goal, Ledger, Moves, Next, Pace, Prospect, Race, Scheduler, Shared, Step, Work, Worker, cores, spend,
};

const PACE: Pace = Pace { turn: Work(10), first_budget: Work(20), patience: Work(100), long_patience: Work(2000) };

/// A search that notes who has spent each unit of work.
#[derive(Default)]
struct Toy {
    log: Mutex<String>,
    cutoffs: Mutex<Vec<Cutoff>>,
    ledger: Ledger,
    stop: Stop,
}

impl Goal for Toy {
    fn size(&self) -> usize {
        1
    }

    fn is_reached(&self) -> bool {
        false
    }

    fn note(&self, cutoff: Cutoff) {
        self.cutoffs.lock().unwrap().push(cutoff);
    }
}

impl Toy {
    /// A search that has `bytes` of memory to spare.
    fn with_spare(bytes: u64) -> Self {
        Self { stop: Stop::default().child_below(resources::resident() + bytes), ..Self::default() }
    }

    fn run(&self, cores: usize, keeps_going: bool, workers: Vec<Worker<'_>>) -> String {
        let Self { ledger, stop, .. } = self;
        Scheduler { goal: self, cores, keeps_going, is_tiny: false, pace: PACE, ledger, stop }.run(workers);
        self.log.lock().unwrap().clone()
    }

    /// Works until `stop`. The search is stopped after 20,000 units in all.
    fn work(&self, name: &str, stop: &Stop) {
        while !stop.is_requested() {
            self.log.lock().unwrap().push_str(name);
            if self.log.lock().unwrap().len() >= 20_000 {
                self.stop.request();
            }
            spend(Work(1));
        }
    }

    /// A heuristic that gains `gain` times its budget in each step.
    fn heuristic(&self, name: &'static str, gain: usize) -> Worker<'_> {
        Worker::heuristic(name, Moves::Lower, move |step| {
            self.work(name, &step.until_spent);
            self.ledger.credit(gain * step.budget.0 as usize, 0);
            Ok(Next::Again)
        })
    }

    fn exact(&self, name: &'static str, prospect: Prospect) -> Worker<'_> {
        let step = move |step: &Step| {
            self.work(name, &step.stop);
            Ok(Next::Done)
        };
        Worker::exact(name, move || prospect, step)
    }

    fn first(&self, name: &'static str) -> Worker<'_> {
        Worker::first(name, Moves::Upper, move || {
            self.log.lock().unwrap().push_str(name);
            Ok(())
        })
    }
}

fn ratio(log: &str, name: &str, other: &str) -> f64 {
    log.matches(name).count() as f64 / log.matches(other).count() as f64
}

#[test]
fn first_workers_go_in_order_then_heuristics_then_exact_ones() {
    let toy = Toy::default();
    let workers = vec![
        toy.exact("e", Prospect::Good),
        toy.heuristic("h", 0).when(|| toy.log.lock().unwrap().len() < 100),
        toy.first("1"),
        toy.first("x").when(|| false),
        toy.first("2"),
        toy.exact("x", Prospect::None),
    ];
    let log = toy.run(3, false, workers);
    assert!(log.starts_with(&format!("12{}", "h".repeat(20))) && log.contains('e') && !log.contains('x'), "{log}");
}

#[test]
fn first_workers_run_even_after_a_stop() {
    let toy = Toy::default();
    toy.stop.request();
    assert_eq!(toy.run(1, true, vec![toy.heuristic("h", 1), toy.first("1")]), "1");
}

#[test]
fn work_goes_where_the_bounds_move_and_the_same_way_each_time() {
    let [first, second] = [(); 2].map(|()| {
        let toy = Toy::default();
        toy.run(1, true, vec![toy.heuristic("i", 0), toy.heuristic("s", 1), toy.heuristic("f", 7)])
    });
    assert!((12.0..17.0).contains(&ratio(&first, "f", "i")) && (0.9..1.1).contains(&ratio(&first, "s", "f")));
    assert_eq!(first, second);
}

#[test]
fn an_exact_worker_with_good_prospects_has_a_full_share_and_never_stalls() {
    let toy = Toy::default();
    let log = toy.run(1, false, vec![toy.heuristic("h", 0), toy.exact("e", Prospect::Good)]);
    assert!(toy.stop.is_requested() && (12.0..17.0).contains(&ratio(&log, "e", "h")));
}

#[test]
fn a_search_ends_when_all_have_had_their_patience() {
    let toy = Toy::default();
    assert_eq!(toy.run(1, false, vec![toy.heuristic("h", 0)]).len(), 20 + 40 + 80 + 160);
    let toy = Toy::default();
    let log = toy.run(1, false, vec![toy.heuristic("h", 0), toy.exact("e", Prospect::Slight)]);
    assert!((4000..9000).contains(&log.matches('e').count()) && !toy.stop.is_requested());
}

#[test]
fn a_step_that_does_nothing_keeps_no_other_out() {
    let toy = Toy::default();
    let log = toy.run(1, true, vec![Worker::heuristic("n", Moves::Upper, |_| Ok(Next::Again)), toy.heuristic("h", 1)]);
    assert_eq!(log.len(), 20_000);
}

#[test]
fn a_shared_thing_has_one_user_at_a_time_across_turns() {
    for cores in 1..=3 {
        let (toy, shared) = (&Toy::default(), &Shared::<Vec<&str>>::default());
        let user = |name| {
            Worker::heuristic(name, Moves::Upper, move |step| {
                let mut held = shared.lock();
                held.push(name);
                toy.work(name, &step.until_spent);
                assert_eq!(held.pop(), Some(name));
                Ok(Next::Again)
            })
        };
        let log = toy.run(cores, true, vec![user("a"), user("b")]);
        // On several cores, a thread that the system is slow to start falls behind.
        assert!(cores > 1 || (0.3..3.0).contains(&ratio(&log, "a", "b")));
    }
}

#[test]
fn steps_overlap_only_as_far_as_memory_allows() {
    for (bytes, expected) in [(1 << 38, 3), (3 << 37, 2), (1 << 41, 1)] {
        let (toy, under_way, most) = (&Toy::with_spare(1 << 40), &AtomicUsize::new(0), &AtomicUsize::new(0));
        let worker = |name| {
            let step = move |step: &Step| {
                most.fetch_max(under_way.fetch_add(1, SeqCst) + 1, SeqCst);
                toy.work(name, &step.until_spent);
                under_way.fetch_sub(1, SeqCst);
                Ok(Next::Again)
            };
            Worker::heuristic(name, Moves::Upper, step).needing(move || bytes)
        };
        let log = toy.run(1, true, vec![worker("a"), worker("b"), worker("c")]);
        assert!(most.load(SeqCst) == expected && log.contains('c'), "{bytes}");
    }
}

#[test]
fn a_step_without_room_is_tried_alone_before_it_drops_out() {
    let (toy, tries) = (Toy::default(), AtomicUsize::new(0));
    let large =
        Worker::heuristic("l", Moves::Upper, |_| Err(Cutoff::NoRoom { needed: tries.fetch_add(1, SeqCst) as u64 }));
    toy.run(1, true, vec![toy.heuristic("h", 0), large]);
    assert_eq!(*toy.cutoffs.lock().unwrap(), [Cutoff::NoRoom { needed: 1 }]);
}

#[test]
fn a_parallel_worker_gets_the_cores_that_the_others_leave() {
    let (toy, seen) = (Toy::default(), Mutex::new(None));
    let parallel = Worker::heuristic("p", Moves::Lower, |_| {
        *seen.lock().unwrap() = Some((cores(), rayon::current_num_threads()));
        Ok(Next::Done)
    });
    toy.run(5, false, vec![parallel.in_parallel(), toy.heuristic("h", 0)]);
    assert_eq!(*seen.lock().unwrap(), Some((4, 4)));
}

#[test]
fn copies_take_only_spare_cores_and_spare_memory() {
    for (cores, bytes_each, expected) in [(1, 0, "ab"), (4, 0, "abcd"), (4, 5 << 35, "abc"), (4, 1 << 38, "ab")] {
        let (toy, begun) = (Toy::with_spare(1 << 40), Mutex::new(Vec::new()));
        Race { rivals: 2, cores, bytes_each }.run(&toy.stop, |number, stop| {
            begun.lock().unwrap().push(b"abcd"[number]);
            while !stop.is_requested() && begun.lock().unwrap().len() < expected.len() {
                spend(Work(1000));
            }
            true
        });
        begun.lock().unwrap().sort_unstable();
        assert!(*begun.lock().unwrap() == expected.as_bytes() && !toy.stop.is_requested());
    }
}

#[test]
fn the_ledger_has_the_gains_and_the_last_mover() {
    let toy = Toy::default();
    let finder = Worker::first("f", Moves::Both, || {
        toy.ledger.credit(2, 5);
        Ok(())
    });
    toy.run(2, false, vec![finder, toy.first("g")]);
    let gains = toy.ledger.contributions().into_iter().map(|it| (it.name, it.raised, it.lowered, it.cpu_seconds > 0.0));
    assert_eq!(Vec::from_iter(gains), [("f".to_owned(), 2, 5, true), ("g".to_owned(), 0, 0, true)]);
    assert_eq!(toy.ledger.last_mover(), Some("f"));
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "a worker that states Upper")]
fn a_worker_moves_only_the_bound_that_it_states() {
    let toy = Toy::default();
    let finder = Worker::first("f", Moves::Upper, || {
        toy.ledger.credit(1, 0);
        Ok(())
    });
    toy.run(1, false, vec![finder]);
}

#[test]
#[should_panic(expected = "a broken worker")]
fn a_panic_ends_the_other_workers_and_reaches_the_caller() {
    let toy = Toy::default();
    toy.run(1, true, vec![toy.heuristic("h", 1), Worker::heuristic("p", Moves::Upper, |_| panic!("a broken worker"))]);
}

#[test]
#[should_panic(expected = "a broken condition")]
fn so_does_a_panic_in_a_condition() {
    let toy = Toy::default();
    let broken = toy.heuristic("b", 1).when(|| {
        let length = toy.log.lock().unwrap().len();
        assert!(length < 500, "a broken condition");
        false
    });
    toy.run(1, true, vec![toy.heuristic("h", 1), broken]);
}

#[test]
fn a_worker_that_a_stalled_search_keeps_out_of_memory_is_not_waited_for() {
    let toy = Toy::with_spare(1 << 40);
    let log = toy.run(1, false, vec![toy.heuristic("h", 0).needing(|| 1 << 41), toy.exact("e", Prospect::Slight)]);
    assert!(log.matches('h').count() < 100 && !toy.stop.is_requested());
}
