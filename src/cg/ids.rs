//! Numbers that stand for things, each kind with a type of its own so that one cannot be taken for another.

/// A number that counts from 0, and so can index a table or name a bit.
pub(super) trait Id: Copy {
    fn index(self) -> usize;
}

impl Id for usize {
    #[inline]
    fn index(self) -> usize {
        self
    }
}

impl Id for u32 {
    #[inline]
    fn index(self) -> usize {
        self as usize
    }
}

/// Defines id types. Each wraps a `u32`, is stored as one, and indexes a `Vec`.
macro_rules! id_types {
    ($($(#[$doc:meta])* $visibility:vis struct $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(transparent)]
        $visibility struct $name(pub u32);

        impl $crate::cg::ids::Id for $name {
            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    )*};
}

pub(super) use id_types;
