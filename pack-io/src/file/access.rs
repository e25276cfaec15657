//! Giving a new file the owner and permissions of the files that it comes from.

use std::fs::{File, Metadata};
use std::io;

cfg_select! {
    unix => {
        use std::fs::Permissions;
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

        /// Makes `file`, which only its creator can open so far, like `model`, and closed to anyone
        /// whom `model` or `replaced` is closed to.
        pub(super) fn inherit(
            file: &File,
            model: &Metadata,
            replaced: Option<&Metadata>,
        ) -> io::Result<()> {
            let (model, replaced) = (Access::of(model), replaced.map(Access::of));
            let owner = Some(model.user).filter(|user| replaced.is_none_or(|old| old.admits(*user)));
            // Only a privileged process may give a file away, but any may choose among its groups.
            let _ = fchown(file, owner, Some(model.group))
                .or_else(|_| fchown(file, None, Some(model.group)));
            let new = Access::of(&file.metadata()?);
            let mode = model.mode_for(new) & replaced.map_or(!0, |old| old.mode_for(new));
            file.set_permissions(Permissions::from_mode(mode))
        }

        #[derive(Clone, Copy)]
        struct Access {
            user: u32,
            group: u32,
            mode: u32,
        }

        impl Access {
            fn of(file: &Metadata) -> Self {
                Self { user: file.uid(), group: file.gid(), mode: file.mode() & 0o7777 }
            }

            /// Whether `user` can read the file, whatever groups that user is in.
            const fn admits(self, user: u32) -> bool {
                self.user == user || self.mode & 0o044 == 0o044
            }

            /// Returns the widest mode that lets no one but its owner do more with `new` than with this.
            const fn mode_for(self, new: Self) -> u32 {
                if new.user == self.user && new.group == self.group {
                    return self.mode;
                }
                let (user, mut group, mut others) = (self.mode >> 6 & 7, self.mode >> 3 & 7, self.mode & 7);
                // Anyone may be in one of the two groups and not in the other.
                if new.group != self.group {
                    group &= others;
                    others = group;
                }
                // The former owner is now in the group, or among the others.
                if new.user != self.user {
                    group &= user;
                    others &= user;
                }
                user << 6 | group << 3 | others
            }
        }

        #[cfg(test)]
        mod tests {
            use super::Access;

            /// What a user in `groups` may do with `file`.
            fn rights(file: Access, user: u32, groups: &[u32]) -> u32 {
                let shift = if user == file.user { 6 } else { 3 * u32::from(groups.contains(&file.group)) };
                file.mode >> shift & 7
            }

            #[test]
            fn no_one_gains_a_right_when_the_owner_or_group_cannot_be_kept() {
                for mode in 0..=0o777 {
                    let old = Access { user: 1, group: 1, mode };
                    assert_eq!(old.mode_for(old), mode);
                    for (user, group) in [(1, 2), (2, 1), (2, 2)] {
                        let new = Access { user, group, mode: old.mode_for(Access { user, group, mode }) };
                        for groups in [&[][..], &[1], &[2], &[1, 2]] {
                            for who in [1, 3] {
                                assert_eq!(rights(new, who, groups) & !rights(old, who, groups), 0);
                            }
                        }
                    }
                }
            }
        }
    }
    _ => {
        /// Copies what std knows of permissions here, which is whether a file is read-only.
        pub(super) fn inherit(
            file: &File,
            model: &Metadata,
            replaced: Option<&Metadata>,
        ) -> io::Result<()> {
            file.set_permissions(replaced.unwrap_or(model).permissions())
        }
    }
}
