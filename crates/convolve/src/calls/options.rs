//! The options of a [`Convolver`](crate::Convolver), and the jobs that they make of sequences.

use transform_core::dft::check_axes;
use transform_core::support::{FloatState, check_len};

use crate::algorithms::route::Trimmed;
use crate::elements::strategy::Strategy;
use crate::job::{Input, Job, Span, Target, Wanted};
use crate::{Boundary, Error, Method, Mode, Result};

/// Up to this many outputs of a window are cheapest as direct sums.
const FEW_OUTPUTS: usize = 64;

/// From this length, a look at all of an input may take longer than a few outputs do.
const LONG: usize = 256;

/// An option for all the axes that are convolved, or for each.
#[derive(Clone, Debug, PartialEq)]
pub enum PerAxis<T> {
    All(T),
    Each(Vec<T>),
}

impl<T: Default> Default for PerAxis<T> {
    fn default() -> Self {
        Self::All(T::default())
    }
}

impl<T: Copy> PerAxis<T> {
    /// That of the axis at this place among them, once they have been [counted](Self::check).
    #[inline]
    pub fn get(&self, place: usize) -> T {
        match self {
            Self::All(option) => *option,
            Self::Each(options) => options[place],
        }
    }

    #[inline]
    fn check(&self, what: &'static str, axes: usize) -> Result<()> {
        match self {
            Self::Each(options) if options.len() != axes => {
                Err(Error::NotOnePerAxis { what, found: options.len(), axes })
            }
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub mode: PerAxis<Mode>,
    pub method: Method,
    pub correlate: bool,
    pub threads: usize,
    pub boundary: PerAxis<Boundary>,
    /// `None` for all of them.
    pub axes: Option<Vec<usize>>,
}

impl Options {
    /// Whether a call is for the whole product and nothing else.
    #[inline]
    pub fn are_plain(&self) -> bool {
        !self.correlate && self.are_plain_once_reversed()
    }

    #[inline]
    fn are_plain_once_reversed(&self) -> bool {
        use PerAxis::All;
        matches!(
            self,
            Self { mode: All(Mode::Full), method: Method::Auto, boundary: All(Boundary::Zero), axes: None, .. }
        )
    }

    /// The place of an axis among those that are convolved, if it is one.
    #[cfg(feature = "ndarray")]
    pub fn place(&self, axis: usize) -> Option<usize> {
        self.axes.as_ref().map_or(Some(axis), |axes| axes.iter().position(|&named| named == axis))
    }

    /// Fails for options that do not go together, or do not suit inputs of so many axes.
    #[inline]
    pub fn check(&self, all_axes: usize) -> Result<()> {
        self.axes.as_deref().map_or(Ok(()), |axes| check_axes(axes, all_axes))?;
        let count = self.axes.as_ref().map_or(all_axes, Vec::len);
        self.mode.check("mode", count)?;
        self.boundary.check("boundary", count)?;
        (0..count).try_for_each(|place| match self.mode.get(place) {
            Mode::Negacyclic(_) if self.correlate => Err(Error::Unsupported { what: "negacyclic correlation" }),
            Mode::Cyclic(_) | Mode::Negacyclic(_) if self.boundary.get(place) != Boundary::Zero => {
                Err(Error::Unsupported { what: "a boundary other than zero in a cyclic or negacyclic product" })
            }
            _ => Ok(()),
        })
    }

    /// The mode of a sequence.
    #[inline]
    pub fn only_mode(&self) -> Result<Mode> {
        self.mode.check("mode", 1).map(|()| self.mode.get(0))
    }

    /// What is wanted along the axis at this `place` among those that are convolved.
    #[inline]
    pub fn span(&self, place: usize, [n, m]: [usize; 2]) -> Result<Span> {
        let target = self.mode.get(place).target(n, m)?;
        let origin = match target {
            // Lag 0 comes first.
            Target::Wrapped(period, _) if self.correlate => (m - 1) % period,
            _ => 0,
        };
        // A kernel of one tap never passes an end.
        let boundary = if m > 1 { self.boundary.get(place) } else { Boundary::Zero };
        Ok(Span { lens: [n, m], convolved: true, target, boundary, origin })
    }

    /// Calls `work` with the job on sequences that need no reversing any more, and the origin of its outputs.
    #[inline]
    pub fn with_job<T, R>(
        &self,
        a: &[T],
        b: &[T],
        same_kernel: bool,
        work: impl FnOnce(&Job<T>, usize) -> Result<R>,
    ) -> Result<R> {
        self.check(1)?;
        let _state = FloatState::standard();
        let span = [self.span(0, [a.len(), b.len()])?];
        let wanted = self.wanted(&span, true);
        let job = Job { same_kernel, ..self.job(Input::Slice(a), b, wanted) };
        work(&if a.len().max(b.len()) > LONG { without_unreached(job) } else { job }, span[0].origin)
    }

    /// What a job must compute. A sequence is convolved as one, whichever axis it lies along.
    #[inline]
    pub fn wanted<'a>(&self, spans: &'a [Span], is_slice: bool) -> Wanted<'a> {
        let [Span { lens: [n, m], target, boundary, .. }] = spans else { return Wanted::Array(spans) };
        // Tiles read through strides and the boundary rule, and can cut the kernel to suit a narrow window.
        let is_narrow = !matches!(self.mode, PerAxis::All(Mode::Valid | Mode::Same))
            && matches!(target, Target::Window(_))
            && (FEW_OUTPUTS + 1..n.min(m) / 4).contains(&target.len());
        match target.len() > 0 && (!is_slice || *boundary != Boundary::Zero || is_narrow) {
            true => Wanted::Array(spans),
            false => Wanted::Sequence(target.clone()),
        }
    }

    pub fn job<'a, T>(&self, a: Input<'a, T>, b: &'a [T], wanted: Wanted<'a>) -> Job<'a, T> {
        Job { a, b, wanted, method: self.method, threads: self.threads, same_kernel: false }
    }

    /// Convolves sequences that need no reversing any more.
    pub fn run<T>(
        &self,
        strategy: &mut dyn Strategy<T>,
        [a, b]: [&[T]; 2],
        same_kernel: bool,
        out: &mut [T],
    ) -> Result<()> {
        if self.are_plain_once_reversed() && try_unplanned(strategy, [a, b], out) {
            return Ok(());
        }
        self.with_job(a, b, same_kernel, |job, origin| {
            check_len(job.outputs(), out.len())?;
            if out.is_empty() {
                return Ok(());
            }
            strategy.convolve(job, out).map_err(|error| match error {
                Error::Overflow { index, element } => {
                    Error::Overflow { index: (index + out.len() - origin) % out.len(), element }
                }
                other => other,
            })?;
            out.rotate_left(origin);
            Ok(())
        })
    }
}

/// The job on the parts of its inputs that reach its outputs, if those are a small share.
#[inline(never)]
fn without_unreached<T>(job: Job<T>) -> Job<T> {
    let Some(([a, b], Target::Window(window))) = job.sequences().filter(|_| job.outputs() > 0) else { return job };
    let trimmed = Trimmed::new([a.len(), b.len()], window, false);
    if trimmed.a.len() + trimmed.b.len() > a.len().max(b.len()) / 4 {
        return job;
    }
    let [a, b] = trimmed.inputs([a, b]);
    Job { wanted: Wanted::Sequence(Target::Window(trimmed.window)), ..job.on(a, b) }
}

/// Says whether it has made `out` the whole product, with no plan.
#[inline(always)]
pub fn try_unplanned<T>(strategy: &dyn Strategy<T>, [a, b]: [&[T]; 2], out: &mut [T]) -> bool {
    !a.is_empty() && !b.is_empty() && out.len() + 1 == a.len() + b.len() && strategy.unplanned(a, b, out)
}
