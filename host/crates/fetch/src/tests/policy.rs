//! Which server is asked, and with which credentials.

use std::io::Write;

use super::server::{Server, ok, reply, status};
use super::*;
use crate::ConfiguredRepository;

/// `me:secret`.
pub const LOGIN: &str = "Basic bWU6c2VjcmV0";
const SERVER: &str = "<servers><server><id>corp</id><username>me</username><password>${env.PASSWORD}</password></server></servers>";

pub fn mirror(of: &str, url: &str) -> String {
    format!(
        "<mirrors><mirror><id>corp</id><mirrorOf>{of}</mirrorOf><url>{url}</url></mirror></mirrors>"
    )
}

pub fn with_login(settings: &str) -> User {
    User::new().with("PASSWORD", "secret").with_settings(&format!("{SERVER}{settings}"))
}

#[tokio::test]
async fn central_is_read_from_the_installed_maven() {
    let server = Server::playing(&[ok("abc")]).await;
    let user = User::new();
    assert!(user.error(&jar()).await.contains("set MAVEN_REPOSITORY_URI"));

    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive
        .start_file(
            "org/apache/maven/model/pom-4.0.0.xml",
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
    let repository = format!("<repository><id>central</id><url>{}</url></repository>", server.url);
    write!(archive, "<project><repositories>{repository}</repositories></project>").unwrap();
    user.write("maven/lib/maven-model-builder-3.jar", archive.finish().unwrap().into_inner());
    user.write("maven/bin/m2.conf", "");
    let bin = user.write("maven/bin/mvn", "").parent().unwrap().display().to_string();
    assert_eq!(user.with("PATH", &bin).text(&jar()).await.unwrap(), "abc");
}

#[tokio::test]
async fn a_mirror_gets_its_credentials_and_nothing_else_shows_them() {
    let server = Server::playing(&[status(401)]).await;
    let user = with_login(&mirror("*", &server.url));
    let error = user.error(&declared("other", "http://127.0.0.1:1/")).await;
    assert!(server.requests()[1].contains(LOGIN));
    let shown =
        format!("{error} {:?} {}", user.fetcher().describe(), user.fetcher().settings_profiles());
    assert!(
        shown.contains("check the credentials for `corp`")
            && !shown.contains("secret")
            && !shown.contains("bWU6"),
        "{shown}"
    );
    let identity = user.fetcher().identity();
    let user = user.with("PASSWORD", "another");
    assert_eq!(user.fetcher().identity(), identity);
    assert_ne!(user.with_settings(&mirror("central", &server.url)).fetcher().identity(), identity);
}

#[tokio::test]
async fn credentials_follow_a_redirect_only_within_the_origin() {
    let other = Server::playing(&[ok("abc")]).await;
    let redirect = |to: &str| reply(302, &format!("Location: {to}\r\n"), "");
    let server = Server::playing(&[redirect("/moved"), redirect(&other.url)]).await;
    assert_eq!(
        User::of(&server)
            .with("MAVEN_REPOSITORY_TOKEN", "Bearer t0ken")
            .text(&jar())
            .await
            .unwrap(),
        "abc"
    );
    assert!(server.requests().iter().all(|request| request.contains("Bearer t0ken")));
    assert!(!other.requests()[0].contains("t0ken"));

    let user = User::new();
    let server =
        Server::playing(&[redirect(&format!("file://{}", user.write("canary", "x").display()))])
            .await;
    assert!(
        user.error(&declared("any", &server.url)).await.contains("redirects from http: to file:")
    );
}

#[tokio::test]
async fn a_password_in_an_address_is_sent_but_never_shown() {
    let server = Server::playing(&[status(403)]).await;
    let user =
        User::new().with("MAVEN_REPOSITORY_URI", &server.url.replace("//", "//me:secre%74@"));
    assert!(!user.error(&jar()).await.contains("secre"));
    assert!(server.requests()[0].contains(LOGIN));
}

#[tokio::test]
async fn a_repository_of_a_property_asks_for_the_matching_token() {
    let server = Server::playing(&[status(401)]).await;
    let mut user = User::new();
    user.options.properties = [("jenesis.maven.uri".into(), server.url.clone())].into();
    assert!(user.error(&jar()).await.ends_with("pass -Djenesis.maven.token"));
}

#[tokio::test]
async fn a_declared_id_gets_no_credentials_meant_for_another_address() {
    let own = Server::playing(&[status(404)]).await;
    let claimed = Server::playing(&[status(401), ok("abc"), status(401)]).await;
    with_login("").get(&declared("corp", &claimed.url)).await.unwrap();
    with_login(&mirror("central", &own.url)).error(&declared("corp", &claimed.url)).await;
    let for_plugins = format!(
        "<profiles><profile><id>p</id><pluginRepositories><pluginRepository><id>corp</id>\
         <url>{}</url></pluginRepository></pluginRepositories></profile></profiles>",
        own.url
    );
    with_login(&for_plugins).error(&declared("corp", &claimed.url)).await;
    let sent: Vec<_> = claimed.requests().iter().map(|request| request.contains(LOGIN)).collect();
    assert_eq!(sent, [false, true, false, false]);
}

#[tokio::test]
async fn an_untrusted_project_chooses_no_repository_and_sees_no_settings() {
    let (own, chosen) =
        (Server::playing(&[ok("own")]).await, Server::playing(&[ok("chosen")]).await);
    let profile = "<profiles><profile><id>p</id><properties><key>${env.PASSWORD}</key></properties></profile></profiles>";
    let mut user = with_login(&format!("{profile}{}", mirror("central", &own.url)));
    let folder = format!("file://{}", user.home.path().join("private").display());
    user.write(&format!("private/{JAR}"), "private");
    assert_eq!(user.text(&declared("files", &folder)).await.unwrap(), "private");
    assert!(user.fetcher().settings_profiles().contains("<key>secret</key>"));

    user.options.untrusted = true;
    assert_eq!(user.text(&declared("files", &folder)).await, None);
    assert_eq!(user.text(&declared("corp", &chosen.url)).await, None);
    assert_eq!(user.text(&declared("central", &chosen.url)).await.unwrap(), "own");
    assert!(chosen.requests().is_empty());
    assert!(!user.fetcher().settings_profiles().contains("secret"));
}

#[tokio::test]
async fn a_plug_in_of_the_users_own_is_fetched_for_an_untrusted_project() {
    let (variable, own) =
        (Server::playing(&[ok("other")]).await, Server::playing(&[ok("abc")]).await);
    let mut user = User::of(&variable);
    user.options.untrusted = true;
    let request = Request { path: "my plugin.wasm".into(), ..declared("plugin", &own.url) };
    assert_eq!(user.text(&request).await, None);
    user.options.trusted_addresses = vec![own.url.clone()];
    assert_eq!(user.text(&request).await.unwrap(), "abc");
    assert!(own.requests()[0].starts_with("GET /repo/my%20plugin.wasm "));
}

#[tokio::test]
async fn declared_plain_http_and_blocked_mirrors_are_refused() {
    let mut user = User::new();
    user.options.offline = true;
    let answer = user.get(&declared("old", "http://repo.invalid/")).await.unwrap();
    assert!(answer.tried[0].contains("plain HTTP"), "{answer:?}");

    let server = Server::playing(&[ok("abc")]).await;
    let user = User::new().with_settings(
        &mirror("old", &server.url).replace("</url>", "</url><blocked>true</blocked>"),
    );
    assert!(user.get(&declared("old", &server.url)).await.unwrap().tried[0].contains("blocks it"));
    assert!(server.requests().is_empty());
}

#[tokio::test]
async fn the_variable_stands_in_for_every_repository() {
    let (variable, other) =
        (Server::playing(&[ok("abc")]).await, Server::playing(&[ok("other")]).await);
    let user = User::of(&variable).with_settings(&mirror("*", &other.url));
    assert_eq!(user.text(&declared("corp", &other.url)).await.unwrap(), "abc");
    assert!(other.requests().is_empty());
    let list = Server::playing(&[ok("list")]).await;
    assert_eq!(user.text(&declared("module-list", &list.url)).await.unwrap(), "list");
}

#[test]
fn repositories_come_from_the_config_and_from_active_profiles() {
    let profile = |id: &str, activation: &str| {
        let repository = format!("<repository><id>{id}</id><url>file:///{id}</url></repository>");
        format!(
            "<profile><id>{id}</id><activation>{activation}</activation><repositories>{repository}</repositories></profile>"
        )
    };
    let profiles = [
        profile("listed", ""),
        profile("idle", ""),
        profile("flagged", ""),
        profile("vetoed", "<activeByDefault>true</activeByDefault>"),
        profile("ci", "<property><name>env.CI</name></property>"),
        profile("desk", "<property><name>!env.CI</name></property>"),
    ];
    let active = "<activeProfiles><activeProfile>listed</activeProfile></activeProfiles>";
    let mut user = User::new()
        .with("CI", "1")
        .with_settings(&format!("<profiles>{}</profiles>{active}", profiles.concat()));
    user.options.profiles = vec!["flagged,!vetoed".into()];
    user.options.repositories = vec![ConfiguredRepository {
        id: "mine".into(),
        url: "file:///mine".into(),
        ..Default::default()
    }];
    let ids: Vec<_> = user.fetcher().repositories().into_iter().map(|policy| policy.id).collect();
    assert_eq!(ids, ["mine", "ci", "flagged", "listed", "central"]);
    assert!(!user.fetcher().settings_profiles().contains("file:"));
}

#[tokio::test]
async fn proxies_come_from_the_settings_or_the_environment() {
    let (origin, proxy) =
        (Server::playing(&[ok("direct")]).await, Server::playing(&[ok("proxied")]).await);
    let settings = |exempt: &str| {
        let login = "<username>me</username><password>secret</password>";
        let address = format!("<host>127.0.0.1</host><port>{}</port>", proxy.port);
        format!(
            "<proxies><proxy>{address}{login}<nonProxyHosts>{exempt}</nonProxyHosts></proxy></proxies>"
        )
    };
    assert_eq!(
        User::of(&origin).with_settings(&settings("")).text(&jar()).await.unwrap(),
        "proxied"
    );
    assert!(proxy.requests()[0].contains(&format!("proxy-authorization: {LOGIN}")));
    assert_eq!(
        User::of(&origin).with_settings(&settings("other|127.*")).text(&jar()).await.unwrap(),
        "direct"
    );
    assert!(!origin.requests()[0].contains(LOGIN));

    let by_variable =
        || User::of(&origin).with("HTTP_PROXY", &format!("http://127.0.0.1:{}", proxy.port));
    assert_eq!(by_variable().text(&jar()).await.unwrap(), "proxied");
    assert_eq!(by_variable().with("no_proxy", "127.0.0.1").text(&jar()).await.unwrap(), "direct");
}

#[tokio::test]
async fn local_folders_can_be_moved_and_a_project_can_carry_a_repository() {
    let mut user =
        User::new().with_settings("<localRepository>${user.home}/moved</localRepository>");
    for folder in ["moved", ".jenesis", "my project/libs"] {
        user.write(&format!("{folder}/{JAR}"), folder);
    }
    user.options.project_root = Some(user.home.path().join("my project"));
    assert_eq!(user.text(&jar()).await.unwrap(), "moved");
    assert_eq!(user.text(&jar_from(&["modules", "modules-local"])).await.unwrap(), ".jenesis");
    assert_eq!(
        user.text(&declared("libs", "file://${work}/project/libs")).await.unwrap(),
        "my project/libs"
    );
}

#[test]
fn settings_are_read_in_any_encoding_and_faults_are_located() {
    let user = User::new();
    let text = "\u{feff}<settings><localRepository> /caf\u{e9} </localRepository></settings>";
    user.write(
        ".m2/settings.xml",
        text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    assert_eq!(user.fetcher().local_folder("local").unwrap(), PathBuf::from("/caf\u{e9}"));
    user.write(".m2/settings.xml", "<settings>\n<servers></settings>");
    let error = Fetcher::new(user.options.clone()).err().unwrap().to_string();
    assert!(error.contains("settings.xml: line 2, column"), "{error}");
}
