//! Owners, groups, modes and access control lists.

use std::fs::{File, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use super::acl::Acl;

const READ: u32 = 4;

/// Makes `file`, which only its creator can open so far, like `model`, and closed to anyone whom
/// `model` or `replaced` is closed to.
pub fn inherit(file: &File, model: &Access, replaced: Option<&Access>) -> io::Result<()> {
    let may_own = |user: &u32| {
        replaced.is_none_or(|old| old.user == *user || old.least_for_user(*user) & READ != 0)
    };
    // Only a privileged process may give a file away, but any may choose among its groups.
    let _ = fchown(file, Some(model.user).filter(may_own), Some(model.group))
        .or_else(|_| fchown(file, None, Some(model.group)));
    let owners = file.metadata().map(|file| (file.uid(), file.gid()))?;
    let limits = [model, replaced.unwrap_or(model)];
    let mut new = Access::allowed_by(limits, owners, true);
    match new.acl.store(file) {
        // The file system has no lists, or this is a container that does not know someone on it.
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => {
            new = Access::allowed_by(limits, owners, false);
            new.acl.store(file)?;
        }
        stored => stored?,
    }
    let mode = new.special | new.acl.mode();
    file.set_permissions(Permissions::from_mode(mode)).or_else(|error| {
        // A mount may fix the owner and the mode of all its files. That does no harm if it grants no more.
        let is_refused =
            matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::Unsupported);
        let grants_more = file.metadata()?.mode() & 0o7777 & !mode != 0;
        if is_refused && !grants_more { Ok(()) } else { Err(error) }
    })
}

/// Who owns a file, and who may do what with it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Access {
    user: u32,
    group: u32,
    /// The set-user-id, set-group-id and sticky bits.
    special: u32,
    acl: Acl,
}

impl Access {
    pub fn of(file: &File) -> io::Result<Self> {
        Ok(Self::new(&file.metadata()?, Acl::of(file)?))
    }

    /// `file` describes what is at `path`.
    pub fn at(path: &Path, file: &Metadata) -> io::Result<Self> {
        Ok(Self::new(file, Acl::at(path)?))
    }

    fn new(file: &Metadata, acl: Option<Acl>) -> Self {
        let acl = acl.unwrap_or_else(|| Acl::from_mode(file.mode()));
        Self { user: file.uid(), group: file.gid(), special: file.mode() & 0o7000, acl }
    }

    /// Takes from the owner, the group and the others what the mode of `usual` does not give them.
    /// Users and groups that the list names keep their rights.
    pub fn within(mut self, usual: &Metadata) -> Self {
        let usual = Acl::from_mode(usual.mode());
        self.acl.owner &= usual.owner;
        self.acl.owning_group &= usual.owning_group;
        self.acl.others &= usual.others;
        Self { special: 0, ..self }
    }

    /// Returns the owner and then the named users, with their rights.
    fn users(&self) -> impl Iterator<Item = (u32, u32)> {
        let mask = self.acl.mask.unwrap_or(7);
        let named = self.acl.users.iter().map(move |(user, rights)| (*user, rights & mask));
        [(self.user, self.acl.owner)].into_iter().chain(named)
    }

    /// Returns the owning group and then the named ones, with their rights.
    fn groups(&self) -> impl Iterator<Item = (u32, u32)> {
        let mask = self.acl.mask.unwrap_or(7);
        let all = [(&self.group, &self.acl.owning_group)].into_iter().chain(&self.acl.groups);
        all.map(move |(group, rights)| (*group, rights & mask))
    }

    /// Returns what anyone who is not among the [`users`](Self::users) may do, in whatever groups.
    fn least_for_anyone(&self) -> u32 {
        self.groups().fold(self.acl.others, |least, (_, rights)| least & rights)
    }

    /// Returns what `user` may do, in whatever groups.
    fn least_for_user(&self, user: u32) -> u32 {
        let entry = self.users().find(|(named, _)| *named == user);
        entry.map_or_else(|| self.least_for_anyone(), |(_, rights)| rights)
    }

    /// Returns what a member of `group` may do who is not among the [`users`](Self::users).
    fn least_for_group(&self, group: u32) -> u32 {
        let entries = self.groups().filter(|(named, _)| *named == group);
        entries.map(|(_, rights)| rights).max().unwrap_or_else(|| self.least_for_anyone())
    }

    /// Returns permissions for a file of this user and group that let no one but its owner do more
    /// than each of `limits` does. With `may_name`, those whom the limits name keep their entries.
    fn allowed_by(limits: [&Self; 2], (user, group): (u32, u32), may_name: bool) -> Self {
        let is_like = |limit: &&Self| (limit.user, limit.group) == (user, group);
        if may_name && limits[0] == limits[1] && is_like(&limits[0]) {
            return limits[0].clone();
        }
        let mut acl = Acl::from_mode(0o777);
        for limit in limits.into_iter().filter(|_| may_name) {
            acl.users.extend(limit.acl.users.keys().map(|user| (*user, 7)));
            acl.groups.extend(limit.acl.groups.keys().map(|group| (*group, 7)));
        }
        for limit in limits {
            // A user who loses their entry may then be in any group, or among the others.
            let unnamed =
                limit.users().filter(|(old, _)| *old != user && !acl.users.contains_key(old));
            let for_users = unnamed.fold(7, |least, (_, rights)| least & rights);
            // The members of a group that loses its entry may then be among the others.
            let unnamed =
                limit.groups().filter(|(old, _)| *old != group && !acl.groups.contains_key(old));
            acl.others &= unnamed.fold(limit.acl.others & for_users, |least, (_, it)| least & it);
            acl.owner &= limit.acl.owner;
            for (user, rights) in &mut acl.users {
                *rights &= limit.least_for_user(*user);
            }
            for (group, rights) in acl.groups.iter_mut().chain([(&group, &mut acl.owning_group)]) {
                *rights &= limit.least_for_group(*group) & for_users;
            }
        }
        let named = acl.users.values().chain(acl.groups.values()).copied().reduce(|a, b| a | b);
        // Linux ignores a list whose mask is empty, and treats those on it as others.
        acl.mask = named.map(|named| named | acl.owning_group | READ);
        let special =
            if limits.iter().all(is_like) { limits[0].special & limits[1].special } else { 0 };
        Self { user, group, special, acl }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::{Access, Acl};

    /// What Linux lets a user in `groups` do with `file`.
    fn rights(file: &Access, user: u32, groups: &[u32]) -> u32 {
        let (acl, mask) = (&file.acl, file.acl.mask.unwrap_or(7));
        let named = acl.groups.iter().filter(|_| mask != 0);
        let entries = named.chain([(&file.group, &acl.owning_group)]);
        let by_group = entries.filter(|(group, _)| groups.contains(group)).map(|(_, it)| it & mask);
        match acl.users.get(&user).filter(|_| mask != 0) {
            _ if user == file.user => acl.owner,
            Some(rights) => rights & mask,
            None => by_group.reduce(|a, b| a | b).unwrap_or(acl.others),
        }
    }

    #[test]
    fn no_one_but_the_new_owner_gains_a_right() {
        let mut seed = 1_u64;
        let mut below = |end: u64| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            ((seed >> 33) % end) as u32
        };
        for _ in 0..5000 {
            let mut random = || {
                let mut acl = Acl::from_mode(below(0o1000));
                if below(3) > 0 {
                    acl.users.extend((0..below(3)).map(|_| (below(3), below(8))));
                    acl.groups.extend((0..below(3)).map(|_| (below(3), below(8))));
                    acl.mask = Some(below(8));
                }
                Access { user: below(3), group: below(3), special: 0, acl }
            };
            let (model, other) = (random(), random());
            assert_eq!(Access::allowed_by([&model; 2], (model.user, model.group), true), model);
            let limits = [&model, if below(2) == 0 { &model } else { &other }];
            let new = Access::allowed_by(limits, (below(3), below(3)), below(4) > 0);
            for (user, set) in (0..4).flat_map(|user| (0..8).map(move |set| (user, set))) {
                let groups = Vec::from_iter((0..3).filter(|group| set >> group & 1 == 1));
                for limit in limits.into_iter().filter(|_| user != new.user) {
                    let gained = rights(&new, user, &groups) & !rights(limit, user, &groups);
                    assert_eq!(gained, 0, "{user} in {groups:?}: {limit:?} became {new:?}");
                }
            }
        }
    }
}
