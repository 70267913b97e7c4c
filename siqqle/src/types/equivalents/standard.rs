use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::time::{Duration, SystemTime};

use super::equivalent;
use crate::types::{Inet, Interval, TimestampTz};

fn host(inet: &Inet) -> Option<IpAddr> {
    (*inet == inet.address().into()).then(|| inet.address())
}

equivalent!(IpAddr, Inet, host, |address| Some((*address).into()));
equivalent!(
    Ipv4Addr,
    Inet,
    |inet| if let IpAddr::V4(address) = host(inet)? { Some(address) } else { None },
    |address| Some(IpAddr::from(*address).into())
);
equivalent!(
    Ipv6Addr,
    Inet,
    |inet| if let IpAddr::V6(address) = host(inet)? { Some(address) } else { None },
    |address| Some(IpAddr::from(*address).into())
);
equivalent!(SystemTime, TimestampTz, |instant| instant.to_system_time(), |time| {
    TimestampTz::from_system_time(*time)
});
equivalent!(
    Duration,
    Interval,
    |interval| interval.fixed_micros()?.try_into().ok().map(Duration::from_micros),
    |duration| duration.as_micros().try_into().ok().map(Interval::from_micros)
);
