//! Between the POM's model and the resolver's configuration.

use jhost_build_model::resolution::{Declared, DeclaredRepository};
use jhost_pom::{Dependency, Policy, Repository};

pub fn declared(dependency: &Dependency) -> Declared {
    let exclusions = dependency
        .exclusions
        .iter()
        .map(|exclusion| format!("{}:{}", exclusion.group, exclusion.artifact));
    Declared {
        kind: if dependency.kind == "jar" { String::new() } else { dependency.kind.clone() },
        classifier: dependency.classifier.clone(),
        scope: dependency.scope.clone(),
        optional: (!dependency.optional.is_empty()).then(|| dependency.is_optional()),
        system_path: dependency.system_path.clone(),
        exclusions: exclusions.collect(),
        ..Declared::new(&dependency.group, &dependency.artifact, &dependency.version)
    }
}

pub fn declared_repository(repository: &Repository) -> DeclaredRepository {
    let update = |policy: &Policy| {
        policy.is_enabled().then(|| {
            if policy.update.is_empty() { "daily".to_owned() } else { policy.update.clone() }
        })
    };
    DeclaredRepository {
        id: repository.id.clone(),
        url: repository.address(),
        releases: update(&repository.releases),
        snapshots: update(&repository.snapshots),
    }
}

pub fn model_repository(repository: &DeclaredRepository) -> Repository {
    let policy = |update: &Option<String>| Policy {
        enabled: update.is_some().to_string(),
        update: update.clone().unwrap_or_default(),
        ..Policy::default()
    };
    Repository {
        id: repository.id.clone(),
        url: repository.url.clone(),
        releases: policy(&repository.releases),
        snapshots: policy(&repository.snapshots),
    }
}
